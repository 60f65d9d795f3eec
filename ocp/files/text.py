"""Reads a text file however an editor saved it."""

import codecs

from ocp.errors import InputError
from ocp.files.disk import AnyPath, read_bytes

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_BYTE_ORDER_MARK, _DOS_END_OF_FILE = "\ufeff", "\x1a"
_LEGACY_ENCODING = "cp1252"


def read_text(path: AnyPath) -> str:
    return decode(read_bytes(path), path)


def decode(data: bytes, path: AnyPath, encoding: str | None = None) -> str:
    """The text, with "\\n" at the ends of lines and no byte-order mark.

    Unless `encoding` is given, what is not Unicode is read as Windows-1252. That is right for the ASCII part
    of any legacy code page, so for keys and numbers; letters of another code page come out wrong.
    """
    known = encoding or _wide_or_marked_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding!r}. Examples: utf-8, cp1251, shift_jis, gbk.") from None
    except UnicodeError as error:
        where = f" at byte {error.start}" if isinstance(error, UnicodeDecodeError) else ""
        if encoding is not None:
            raise InputError(f"{path} cannot be read as {encoding} text{where}.") from None
        if known is not None:
            raise InputError(f"{path} starts as {known} text but is damaged{where}.") from None
        text = data.decode(_LEGACY_ENCODING, errors="replace")
    # Some programs pad the end of a file with zeros.
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_DOS_END_OF_FILE + "\0")
    if "\0" in text or (data.startswith(b"\0") and not text):
        raise InputError(f"{path} is not a text file.")
    # Two carriage returns come from writing Windows line ends in text mode on Windows.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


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
