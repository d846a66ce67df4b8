"""The one place that reads a user's file: bytes in whatever encoding come out as text with plain line ends."""

from __future__ import annotations

import codecs
import os
import re
from pathlib import Path

from rpnx.frontends.reading.limits import MAX_FILE_BYTES
from rpnx.frontends.warnings.notices import Notices
from rpnx.ir.errors import InputError, Location

# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
_WIDE_STARTS = (
    (re.compile(rb"\xff\xfe\0\0|[^\0]\0\0\0"), "utf-32-le"),
    (re.compile(rb"\0\0\xfe\xff|\0\0\0[^\0]"), "utf-32-be"),
    (re.compile(rb"\xff\xfe|[^\0]\0"), "utf-16-le"),
    (re.compile(rb"\xfe\xff|\0[^\0]"), "utf-16-be"),
)
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ")
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
# Editors keep these declarations while they save in another encoding, so the bytes decide.
_UNRELIABLE = ("utf-8", "utf-16", "utf-32", "ascii", "cp1252")
# What Western text has beyond ASCII: punctuation around words, and within a word the letters of one language.
_PUNCTUATION = "«»‹›“”„‘’‚…–—•·€£°¿¡\xa0"
_ALPHABETS = ("äöüß", "àâæçéèêëîïôœùûüÿ", "áéíóúñü", "áâãàçéêíóôõú", "åäöæøé", "áðéíóúýþæö", "äöõüšž", "µ²³±×½")


def read_text(path: Path, notices: Notices | None = None) -> str:
    """The file's text, without a byte-order mark and with `\\n` for every line end. A doubt goes to `notices`."""
    data = _read_bytes(path)
    if data.startswith(_ARCHIVES):
        raise InputError("this is a compressed file; unpack it first", Location(str(path)))
    encoding = _encoding(data, path)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the byte 0x{data[error.start]:02x} is not valid in {encoding}; save the file as UTF-8"
        raise InputError(cause, Location(str(path), line)) from None
    # DOS tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        raise InputError("this is no text file: it holds a NUL byte", Location(str(path), text.count("\n", 0, nul) + 1))
    if notices and encoding == "cp1252":
        _note_garbling(text, path, notices)
    return text


def stem_of(path: Path) -> str:
    """The file's stem as a name: read as UTF-8 if its bytes are that, whatever the locale."""
    try:
        return os.fsencode(path.stem).decode()
    except UnicodeError:
        return path.stem.encode(errors="replace").decode()


def _note_garbling(text: str, path: Path, notices: Notices) -> None:
    """Cyrillic, Greek or East Asian bytes come out as runs of accents that no one Western language has."""
    runs = dict.fromkeys(re.findall(r"[^\0-\x7f]+", text))
    odd = [run for run in runs if not _is_western(run.strip(_PUNCTUATION))]
    if odd and 2 * sum(map(len, odd)) >= sum(map(len, runs)):
        message = "a file that is not UTF-8 was read as Windows-1252, and its text looks garbled; save it as UTF-8"
        notices.add(message, repr(odd[0][:20]), Location(str(path), text.count("\n", 0, text.index(odd[0])) + 1))


def _is_western(run: str) -> bool:
    used = set(run.lower())
    return len(used) <= 1 or any(used.issubset(alphabet) for alphabet in _ALPHABETS)


def _read_bytes(path: Path) -> bytes:
    data = bytearray()
    try:
        with path.open("rb") as file:
            # A pipe does not tell its size, so the bytes are counted as well.
            size = path.stat().st_size
            while size <= MAX_FILE_BYTES and (block := file.read(2**20)):
                data += block
                size = max(size, len(data))
    except FileNotFoundError:
        raise InputError("there is no such file", Location(str(path))) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", Location(str(path))) from None
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB", Location(str(path)))
    return bytes(data)


def _encoding(data: bytes, path: Path) -> str:
    for start, encoding in _WIDE_STARTS:
        if start.match(data):
            return encoding
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    declared = _declared(data, path)
    if declared != "iso8859-1" and not declared.startswith(_UNRELIABLE):
        return declared
    return "utf-8" if _is_mostly_utf8(data) else "cp1252"


def _declared(data: bytes, path: Path) -> str:
    declaration = _DECLARATION.match(data[:1000])
    name = declaration[1].decode() if declaration else "utf-8"
    try:
        # This also turns away Python's codecs that are no character sets, such as `zlib` and `punycode`.
        if b"\\u0041 <".decode(name, "replace") == "\\u0041 <" or name.lower().startswith("utf"):
            return codecs.lookup(name).name
    except (LookupError, UnicodeError):
        pass
    raise InputError(f"the declared encoding {name!r} is not known; save the file as UTF-8", Location(str(path), 1))


def _is_mostly_utf8(data: bytes) -> bool:
    """UTF-8 with a stray byte is to be refused: read as Windows-1252, its names would change without a word."""
    if data.isascii():
        return True
    readable = data.decode("utf-8", "ignore")
    stray_bytes = len(data) - len(readable.encode())
    return len(readable) - len(readable.encode("ascii", "ignore")) >= stray_bytes
