import gzip

import pytest

from rpnx.frontends import decoding
from rpnx.frontends.decoding import read_text
from rpnx.ir.errors import InputError
from tests.frontends.pnml_samples import saved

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
        (gzip.compress(b"<pnml/>"), "compressed"),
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
