"""Markdown in which a user's names stay text."""

import re
from collections.abc import Sequence

# An underscore inside a word means nothing to Markdown, and is common in names.
_SPECIAL = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")


def escaped(name: str) -> str:
    visible = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in name)
    return _SPECIAL.sub(r"\\\g<0>", visible)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table under a heading, aligned so that it also reads well in a terminal."""
    cells = [[escaped(cell) for cell in row] for row in (header, *rows)]
    first, *others = (max(3, *map(len, column)) for column in zip(*cells, strict=True))
    cells.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in others)])
    lines = [" | ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in cells]
    return [f"### {title}", "", *(f"| {line} |" for line in lines), ""]
