import csv
import shutil
import subprocess
from itertools import pairwise

import pytest
from lxml import html
from markdown_it import MarkdownIt

from rpnx.bench.reports import findings, plots, summary, write_reports
from rpnx.bench.reports.summary import TIME, Cell
from tests.bench.setups import record
from tests.needs import require

HOSTILE = "=1+1 <script>document.title='x'</script> | *a* _b_ [c](d) `e` \\input{f} $&#%~^\n水"
TIMEOUT = {"verdict": "unknown", "stop": "timeout"}


def counted(checker, states, exact=True):
    return record(checker, "counted", states=states, exact=exact)


@pytest.mark.parametrize(
    ("runs", "kinds", "code"),
    [
        ([record(), record("maude", states=7)], [], 0),
        ([record(verdict="violated"), record("maude", **TIMEOUT)], [], 0),
        ([record(), record("maude", "violated", model="other")], [], 0),
        ([record(), record("maude", "violated")], ["disagreement"], 4),
        ([record(), record(verdict="violated", repetition=2)], ["disagreement"], 4),
        ([record(), record("maude", "violated", model="alias", question="m", experiment="f")], ["disagreement"], 4),
        ([counted("spin", 10**9), counted("maude", 10**9 + 1)], ["disagreement"], 4),
        ([counted("spin", 192937984), counted("nusmv", 192938000, exact=False)], [], 0),
        ([record(verdict="error", stop="replay")], ["wrong trace"], 4),
        ([record(expected="violated", as_expected=False)], ["unexpected"], 1),
        ([record(as_expected=False), record("maude", "error", stop="error")], ["unexpected", "failure"], 5),
    ],
)
def test_findings_and_exit_codes(runs, kinds, code):
    found = findings.cross_validate(runs)
    assert ([finding.kind for finding in found], findings.exit_code(found)) == (kinds, code)


def test_agreement_counts_what_both_have_answered():
    runs = [record("a"), record("b"), record("c", **TIMEOUT), record("a", model="n"), record("b", "violated", "n")]
    assert findings.agreement(runs) == {("a", "a"): (2, 2), ("b", "b"): (2, 2), ("a", "b"): (1, 2), ("b", "a"): (1, 2)}


@pytest.mark.parametrize(
    ("times", "text"),
    [
        ([2], "2.00"),
        ([3, 1, 20], "3.00 (1.00–20.0)"),
        ([1, 2, None], "2.00 (1.00–2.00, 2 of 3)"),
        ([1, None, None], "time-out"),
    ],
)
def test_a_time_out_counts_against_the_median(times, text):
    assert Cell([record(seconds=time) if time else record(**TIMEOUT) for time in times]).text(TIME) == text


def test_a_skipped_repetition_does_not():
    assert Cell.of([record(), record(verdict="unknown", stop="skipped", seconds=None)]).text(TIME) == "1.00"


def family():
    runs = [record(model=f"f-{n}", family="f", size=n, seconds=n / 1000) for n in (10, 100, 1000)]
    return [*runs, record(model="f-10000", family="f", size=10000, **TIMEOUT)]


def test_a_power_law_is_a_straight_line_that_ends_at_the_limit():
    (series,) = plots.against_size(summary.sheets(family())[0].rows, TIME).series
    points = [(mark.x, mark.y) for mark in series.marks + series.at_limit]
    steps = [(x2 - x1, y2 - y1) for (x1, y1), (x2, y2) in pairwise(points)]
    assert steps == [pytest.approx(steps[0], abs=0.2)] * 3
    assert steps[0][0] > 0 > steps[0][1]


def test_reports_do_not_depend_on_the_order_of_the_runs(tmp_path):
    runs = [*family(), record("maude"), record("nusmv", "violated")]
    write_reports(runs, tmp_path / "a")
    write_reports(runs[::-1], tmp_path / "b")
    one, other = ({path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in "ab")
    assert one == other
    assert sorted(one) == ["report.html", "results.csv", "results.md", "results.tex"]


@pytest.fixture
def hostile(tmp_path):
    texts = dict.fromkeys(("experiment", "model", "family", "property", "reason", "tool_version", "machine"), HOSTILE)
    runs = [record(HOSTILE, size=2, log_file="javascript:alert(1)", **texts), record("b", "violated", size=2, **texts)]
    write_reports([*runs, *family()], tmp_path)
    return tmp_path


def test_text_stays_text_in_csv(hostile):
    with (hostile / "results.csv").open(newline="", encoding="utf-8") as file:
        row = next(csv.DictReader(file))
    assert (row["model"], row["seconds"]) == ("'" + HOSTILE, "1.0")


def test_text_stays_text_in_markdown(hostile):
    page = html.fromstring(MarkdownIt().enable("table").render((hostile / "results.md").read_text("utf-8")))
    shown = HOSTILE.replace("\n", "\\n")
    assert [cell.text for cell in page.xpath("(//tbody/tr)[1]/td")] == [shown, shown, "conflict", "1.00", "1.00"]
    assert not page.xpath("//script | //a | //em | //code")


def test_text_stays_text_in_latex(hostile):
    text = (hostile / "results.tex").read_text("utf-8")
    assert r"\textbackslash{}input\{f\} \$\&\#\%\textasciitilde{}\textasciicircum{}" in text
    assert "\\input" not in text
    assert {line.count(" & ") for line in text.splitlines() if "conflict" in line} == {4}


def test_the_page_in_a_browser(hostile):
    require(browser := shutil.which("chromium") or shutil.which("google-chrome"), "Chromium")
    flags = "--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={hostile / 'profile'}"
    command = [browser, *flags, "--dump-dom", (hostile / "report.html").as_uri()]
    page = html.fromstring(subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout)
    assert page.findtext(".//title").startswith("rpnx bench")
    assert not page.xpath("//script | //link | //*[@src]")
    assert {link[:1] for link in page.xpath("//@href")} == {"#", "."}
    assert page.xpath("//section/@id")[0] == "findings"
    assert f"Disagreement. {HOSTILE}" in page.get_element_by_id("findings").text_content()
    assert page.xpath("//td[@class='disagree']/text()") == ["0 / 1"] * 2
    plotted = set(page.xpath("//svg/@aria-label"))
    assert plotted == {
        "time in s against size",
        "peak memory in MiB against size",
        "time in s against questions answered",
    }
    assert len(page.xpath("//*[@id='runs']//tbody/tr")) == 6
