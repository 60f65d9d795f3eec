"""The lines and numbers of the text formats that hold skeletons."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import compress

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile
from ocp.formats.parsing.rows import parse_rows

# What editors and spreadsheets put around and between fields.
PADDING = ' \t\n\xa0,;"'
LARGEST_NUMBER = 1e12
_COMMENT = re.compile(r"(?<![.,])#.*")  # old Windows programs write NaN as 1.#IND
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+([eE][-+]?\d+)?")
_PLAIN_NUMBER = re.compile(r"-?\d{1,9}(?:\.\d*)?")
_NUMBER = re.compile(r"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Lines:
    """Lines of a file that hold something, and their numbers from 1."""

    file: InputFile
    texts: list[str]
    numbers: Sequence[int]

    @classmethod
    def of(cls, file: InputFile, start: int = 0) -> "Lines":
        """From the character at `start` on, without padding, blank lines and lines of comment."""
        most = 2 * limits.MOST_SAMPLES
        if len(file.text) > most and file.text.count("\n") > most:
            raise file.error(f"It has more than {most:,} lines, which is the limit.")
        texts = [text.strip(PADDING) for text in file.text[start:].split("\n")]
        kept = [text and text[0] != "#" for text in texts]
        first = line_at(file, start)
        return cls(file, list(compress(texts, kept)), list(compress(range(first, first + len(texts)), kept)))

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, part: slice) -> "Lines":
        return Lines(self.file, self.texts[part], self.numbers[part])

    def error(self, cause: str, index: int) -> InputError:
        return self.file.error(cause, self.numbers[index])

    def table(self, width: int) -> Floats:
        """(lines, width) finite numbers."""
        texts = map(_cells, self.texts)
        return parse_rows(self.file, list(zip(self.numbers, texts, strict=True)), width)


def _cells(text: str) -> str:
    """A row without its comment, and with the outer quotes again that went with the padding."""
    if "#" in text:
        text = _COMMENT.sub("", text)
    if '"' not in text:
        return text
    first, last = text.index('"'), text.rindex('"')
    return '"' * (text[first - 1] not in PADDING) + text + '"' * (text[last + 1 : last + 2] not in PADDING)


def opening(file: InputFile) -> str:
    """Enough of the text to tell its format; empty if the file is not text."""
    try:
        return file.text[:8_000]
    except InputError:
        return ""


def line_at(file: InputFile, position: int) -> int:
    return file.text.count("\n", 0, position) + 1


def words(text: str) -> list[str]:
    return re.findall(r'[^\s,;"]+', text)


def first_word(text: str) -> tuple[str, str]:
    """The first word of a line, and the rest."""
    word, *rest = re.split(r'[\s,;"]+', text.strip(PADDING), maxsplit=1)
    return word, "".join(rest)


def numbers(file: InputFile, text: str, count: int, what: str, line: int) -> list[float]:
    """Exactly `count` numbers. The count tells a decimal comma from one that separates."""
    cells = text.split()
    if len(cells) == count and all(map(_PLAIN_NUMBER.fullmatch, cells)):
        return list(map(float, cells))
    cells = re.findall(r'[^\s;"]+', _COMMENT.sub("", text).strip(PADDING).replace("−", "-"))
    if (len(cells) > 1 or count == 1) and any(map(_DECIMAL_COMMA.fullmatch, cells)):
        cells = [cell.replace(",", ".") for cell in cells if cell != ","]
    else:
        cells = words(" ".join(cells))
    for cell in cells:
        if not _NUMBER.fullmatch(cell) or abs(float(cell)) >= LARGEST_NUMBER:
            raise file.error(f"{what} holds {cell[:40]!r}, which is not a usable number.", line)
    if len(cells) != count:
        is_cut = len(cells) < count and line == line_at(file, len(file.text.rstrip()))
        hint = " The file seems to be cut short." if is_cut else ""
        needed = "1 number" if count == 1 else f"{count} numbers"
        raise file.error(f"{what} needs {needed} but has {len(cells)}.{hint}", line)
    return [float(cell) for cell in cells]


def check_last_number(rows: Lines, is_short: bool = False) -> list[str]:
    """Refuse a file that stops inside the last number of `rows`; a note where one cannot tell.

    `is_short` says that the file has fewer frames than it declares.
    """
    text = rows.file.text
    if text[-1] in PADDING or rows.numbers[-1] != line_at(rows.file, len(text)):
        return []
    *earlier, last = ("".join(re.findall(r"[.,]\d*$", row[-30:])) for row in rows.texts[-50:])
    # A zero at the end of a fraction shows that the exporter writes a fixed number of decimals.
    is_fixed = len(set(map(len, earlier))) == 1 and any(digits.endswith("0") for digits in earlier)
    if is_fixed and len(last) == len(earlier[0]):
        return []
    if is_fixed or is_short:
        advice = "If that number is whole, add a line end after it."
        raise rows.error(f"The file seems to be cut short inside its last number. {advice}", -1)
    return ["The last line has no line end, so its last number may be cut short."]


def split_name(text: str, known: Container[str]) -> tuple[str, str]:
    """The name that a line starts with, in the form of `name_key`, and the rest of the line.

    A name may hold spaces and numbers, so it is the longest start that is `known`, or else the first word.
    """
    ends = [found.end() for found in re.finditer(r'[^\s,;"]+', text[:500])][:8] or [0]
    end = next((end for end in reversed(ends) if name_key(text[:end]) in known), ends[0])
    return name_key(text[:end]), text[end:]


def name_key(name: str) -> str:
    """What the spellings of one name have in common."""
    return " ".join(words(name.lower()))
