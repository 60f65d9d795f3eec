"""Finds the line of a table of masses that a file belongs to."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path

from ocp.study.trials.finding import stem_of
from ocp.study.trials.masses import MOST_ROWS, MassRow

_PERSON_WORDS = ("s", "p", "pp", "id", "sub", "subj", "subject", "person", "participant", "patient")
_NO_FIT = (0, 0)


def rows_for(parts: Sequence[str], rows: Sequence[MassRow]) -> list[MassRow]:
    """The rows that fit a file best. `parts` are the names of its folders, and its own."""
    *folders, name = (part.casefold() for part in parts)
    spellings = (name, stem_of(Path(name)), name.rpartition(".")[0])
    words = [_words(part) for part in (*folders, spellings[1])]
    fits = [
        (_file_fit(folders, spellings, r.file) if r.file else _person_fit(words, r.person), r) for r in rows
    ]
    fits = sorted(((fit, row) for fit, row in fits if fit != _NO_FIT), key=lambda pair: pair[0], reverse=True)
    if not fits:
        return []
    best, first = fits[0]
    # Two people's names in one path are a doubt, unless one name is part of the other.
    return [
        row
        for fit, row in fits
        if fit == best or not (first.file or _has(_words(first.person), _words(row.person)))
    ]


def _file_fit(folders: list[str], spellings: tuple[str, ...], pattern: str) -> tuple[int, int]:
    """A file's own name counts above a pattern or a folder, and a longer one of those above a shorter."""
    wanted, is_pattern = _steps(pattern)
    if not wanted or not (is_pattern or wanted[-1] in spellings or wanted[-1] in folders):
        return _NO_FIT
    count = len(wanted)
    tails = [[*folders, name][-count:] for name in spellings]
    if wanted in tails:
        return 3, count
    spans = [folders[start : start + count] for start in range(len(folders))]
    if any(len(span) == count and all(map(fnmatchcase, span, wanted)) for span in (*tails, *spans)):
        return 2, len(pattern.replace("*", ""))
    return _NO_FIT


def _person_fit(names: list[list[str]], person: str) -> tuple[int, int]:
    """A bare number must start a name, or follow a word such as "subject", lest walk1 be person 1's."""
    wanted = _words(person)
    if len(wanted) == 1 and wanted[0].isdecimal():
        names = [
            name
            for name in names
            if name[:1] == wanted or any(_has(name, [word, *wanted]) for word in _PERSON_WORDS)
        ]
    return (1, len(wanted)) if wanted and any(_has(name, wanted) for name in names) else _NO_FIT


@lru_cache(MOST_ROWS)
def _steps(pattern: str) -> tuple[list[str], bool]:
    steps = [step for step in re.split(r"[/\\]", pattern.casefold()) if step not in ("", ".", "..")]
    return steps, bool(re.search(r"[*?\[]", pattern))


@lru_cache(2 * MOST_ROWS)
def _words(name: str) -> list[str]:
    """S01 gives s and 1, since spreadsheets drop leading zeros."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<!\d)0+(?=\d)", "", name.casefold()))


def _has(words: list[str], wanted: list[str]) -> bool:
    return any(words[start : start + len(wanted)] == wanted for start in range(len(words)))
