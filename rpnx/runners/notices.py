"""Remembering, in the user folder, which advice has been given."""

from __future__ import annotations

from rpnx.runners import tools


def is_new(subject: str) -> bool:
    """True the first time, and every time if the folder takes no files."""
    marker = tools.home() / "notices" / subject
    try:
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch(exist_ok=False)
    except OSError:
        return not marker.exists()
    return True
