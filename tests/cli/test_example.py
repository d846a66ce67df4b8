import pytest

from tests.cli.shell import ASCII_LOCALE, contents, rpnx
from tests.needs import ROOT

EXAMPLES = ROOT / "examples"


def test_every_example_is_listed_with_what_it_is():
    listed = dict(line.split(maxsplit=1) for line in rpnx("example", env=ASCII_LOCALE).stdout.splitlines())
    assert listed.keys() == {"paper", "configs", *(path.stem for path in EXAMPLES.glob("*.yaml"))}
    assert listed["workers"].startswith("Workers are hired")


def test_a_copy_can_be_checked_and_copied_again(tmp_path):
    for name in ("paper-r2", "paper-r2.yaml"):
        done = rpnx("example", name, cwd=tmp_path, env=ASCII_LOCALE)
        assert (done.returncode, done.stdout) == (0, "paper-r2.yaml\n")
    assert contents(tmp_path) == {"paper-r2.yaml": (EXAMPLES / "paper-r2.yaml").read_bytes()}
    assert rpnx("check", "paper-r2.yaml", "--with", "builtin", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize("source", [EXAMPLES / "paper", ROOT / "configs"], ids=lambda path: path.name)
def test_a_folder_is_copied_whole(tmp_path, source):
    done = rpnx("example", source.name, "-o", "neue Größe", cwd=tmp_path, env=ASCII_LOCALE)
    assert contents(tmp_path / "neue Größe" / source.name) == contents(source) != {}
    assert done.returncode == 0
    assert all((tmp_path / line).is_file() for line in done.stdout.splitlines())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("paper", "paper/r2.pnml: this file exists and is not the example"),
        ("worker", "did you mean 'workers'"),
        ("mesh -o paper/r2.pnml", "this is a file; -o names the folder"),
    ],
)
def test_a_refusal_changes_no_file(tmp_path, arguments, message):
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper/r2.pnml").write_text("mine")
    done = rpnx("example", *arguments.split(), cwd=tmp_path)
    assert (done.returncode, contents(tmp_path)) == (2, {"paper/r2.pnml": b"mine"})
    assert message in done.stderr
