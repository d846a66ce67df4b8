"""The one folder of the user's that rpnx writes to unasked. Front ends and runners both need it, and share no layer."""

from __future__ import annotations

import os
from pathlib import Path


def home() -> Path:
    """The user folder: it holds a folder for each tool that `rpnx install` has fetched, and the caches."""
    if setting := os.environ.get("RPNX_HOME"):
        return Path(setting).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("rpnx")
