"""Reads a text file however an editor saved it."""

import codecs
from pathlib import Path

from ocp.errors import InputError
from ocp.formats.disk import AnyPath

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BYTE_ORDER_MARK, _DOS_END_OF_FILE = "\ufeff", "\x1a"


def read_text(path: AnyPath) -> str:
    """The file's text, with "\\n" at the ends of lines and no byte-order mark.

    A file that is not Unicode is read as Windows-1252. That is right for the ASCII part of any legacy
    code page, so for keys and numbers; letters of another code page come out wrong.
    """
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    encoding = _wide_or_marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(
                f"{path} starts as {encoding} text but is damaged at byte {error.start}."
            ) from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    return text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE).replace("\r\n", "\n").replace("\r", "\n")


def _wide_or_marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of its ASCII characters.
    start = data[:4096]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None
