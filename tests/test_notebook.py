import subprocess
import sys

from IPython.core.formatters import DisplayFormatter

import rpnx
from tests.report.drawn import example, require_graphviz, ring


def displayed(value):
    return DisplayFormatter().format(value)[0]


def test_a_model_and_a_rule_are_pictures():
    require_graphviz()
    model = example("workers")
    whole, rule = displayed(model), displayed(model.rule["hire"])
    assert all(title in whole["image/svg+xml"] for title in ("net workers", "rule hire", "rule retire"))
    assert whole["text/plain"].startswith("net workers: 3 places")
    assert "rule hire" in rule["image/svg+xml"]
    assert "net " not in rule["image/svg+xml"]


def test_a_model_that_cannot_be_drawn_says_why(monkeypatch, tmp_path):
    assert "2,000 nodes" in displayed(ring(1000))["text/plain"]
    monkeypatch.setenv("RPNX_DOT", str(tmp_path / "absent"))
    shown = displayed(ring(2))
    assert list(shown) == ["text/plain"]
    assert "no picture: RPNX_DOT" in shown["text/plain"]


def test_results_are_tables():
    model = example("lock-upgrade")
    report = rpnx.check(model, invariant="tokens(Critical) <= 1", checkers="builtin")
    whole, one = displayed(report), displayed(report.results[0])
    for shown in (whole, one):
        assert "tokens(Critical) &lt;= 1" in shown["text/html"]
        assert "violated" in shown["text/plain"]
        assert "\x1b" not in shown["text/plain"]
    assert "<iframe" in whole["text/html"]
    assert "<li>fire enter</li><li>apply upgrade</li><li>fire enter</li>" in one["text/html"]
    assert "21 states" in displayed(rpnx.states(example("paper-r1"), checkers="builtin"))["text/html"]


def test_importing_rpnx_loads_nothing_that_draws():
    code = "import sys, rpnx; print([m for m in sys.modules if m.startswith(('rpnx.report', 'jinja2', 'IPython'))])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
