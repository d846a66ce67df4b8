import gzip

import pytest

from rpnx.frontends.loading import load
from rpnx.frontends.reading import decoding
from rpnx.frontends.reading.decoding import read_text
from rpnx.ir.errors import InputError
from tests.frontends.pnml_samples import net, saved

TEXT = '<?xml version="1.0" encoding="UTF-8"?>\n<a>Größe €</a>\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings_and_line_ends_give_the_same_text(tmp_path, encoding, line_end):
    assert read_text(saved(tmp_path, TEXT.replace("\n", line_end).encode(encoding))) == TEXT


@pytest.mark.parametrize(
    ("declared", "actual", "word"),
    [
        ("Shift_JIS", "shift_jis", "水"),
        ("windows-1251", "cp1251", "вода"),
        ("ISO-8859-1", "latin-1", "Größe"),
        ("ISO-8859-1", "utf-8", "Größe"),
        ("utf-16", "utf-8", "Größe"),
        ("ASCII", "utf-8", "水"),
    ],
)
def test_a_declaration_counts_unless_the_bytes_belie_it(tmp_path, declared, actual, word):
    text = f"<?xml version='1.0' encoding='{declared}'?><a>{word}</a>"
    assert read_text(saved(tmp_path, text.encode(actual))) == text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("Größe\nGröße\n".encode() + b"\xe4", ":3: the byte 0xe4 is not valid in utf-8"),
        (b"a\n\x81", ":2: the byte 0x81"),
        ("abc".encode("utf-16")[:-1], "not valid in utf-16"),
        (b"abc\n\0", ":2: this is no text file"),
        (gzip.compress(b"<pnml/>", mtime=0), "compressed"),
        (b'<?xml version="1.0" encoding="klingon"?>', "'klingon' is not known"),
        (b'<?xml version="1.0" encoding="zlib"?>', "'zlib' is not known"),
        (b'<?xml version="1.0" encoding="unicode_escape"?>', "'unicode_escape' is not known"),
    ],
)
def test_what_is_no_text_is_refused(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read_text(saved(tmp_path, data))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="gone: there is no such file"):
        read_text(tmp_path / "gone")
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(decoding.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MiB"):
        read_text(tmp_path / "huge")


def warnings_for(folder, names, encoding):
    """Those of a PNML file and of a YAML file with places of these names."""
    pnml = net("".join(f'<place id="{name}" initialMarking="1"/>' for name in names))
    yaml = "rpnx: 1\nplaces:\n" + "".join(f"  {name}: 1\n" for name in names)
    files = [saved(folder, pnml.encode(encoding), "net.pnml"), saved(folder, yaml.encode(encoding), "net.yaml")]
    return [load([file]).warnings for file in files]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["вода"]),
        ("cp1251", ["Очередь", "да", "П1"]),
        ("koi8-r", ["очередь"]),
        ("cp1253", ["ουρά"]),
        ("gbk", ["队列", "库所"]),
        ("gbk", ["门"]),
        ("cp949", ["대기열"]),
        ("big5", ["等待", "完成"]),
    ],
)
def test_names_of_another_code_page_are_warned_of(tmp_path, encoding, names):
    (pnml,), (yaml,) = warnings_for(tmp_path, names, encoding)
    assert "looks garbled; save it as UTF-8" in pnml
    assert yaml.startswith(f"{tmp_path / 'net.yaml'}:3: a file that is not UTF-8 was read as Windows-1252")
    assert warnings_for(tmp_path, names, "utf-8") == [(), ()]


@pytest.mark.parametrize(
    "name",
    ["Größe", "ÄÖÜäöüß", "Tür „öffnen“", "créée", "«été»", "ação", "¿Él?", "hääyö", "þýðing", "5 €", "20 °C", "µ²"],
)
def test_western_names_saved_on_windows_are_not_warned_of(tmp_path, name):
    assert warnings_for(tmp_path, [name], "cp1252") == [(), ()]
