"""What a checker has spent is known, also if it answers before its program ends."""

from pathlib import Path

import pytest

import rpnx
from tests.needs import require_checker

MODEL = "rpnx: 1\nplaces: {a: 20, b: 0, c: 0}\ntransitions: {t: a -> b, u: b -> c, v: c + b -> 2 a}"


@pytest.mark.parametrize(
    ("checker", "options"), [("native", {"encoding": "slots"}), ("native", {"encoding": "steps"}), ("saturation", {})]
)
def test_a_search_in_c_has_a_time_a_peak_and_a_log(checker, options, tmp_path):
    require_checker("native")
    model = rpnx.loads(MODEL)
    settings = {"checkers": checker, "options": {checker: options}, "timeout": 300}
    runs = [
        *rpnx.check(model, ctl="AG EF tokens(a) == 20", keep=tmp_path / "check", **settings).results[0].runs,
        *rpnx.states(model, keep=tmp_path / "states", **settings).runs,
    ]
    for run, folder in zip(runs, ("check", "states"), strict=True):
        assert run.stop == "done"
        assert run.usage.check_seconds > 0 and run.usage.memory_bytes > 0
        assert any(log.read_text() for log in (tmp_path / folder).glob("*/*.log"))
        assert "not run to its end" not in "".join(map(Path.read_text, (tmp_path / folder).glob("*/commands.txt")))
