"""What a marker's or a keypoint's name may mean, by the aliases and words of models/markers.toml."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from fnmatch import translate
from functools import cache, lru_cache
from os.path import commonprefix
from typing import Any

from ocp.resources import data_table

_LONGEST = 80  # letters of a name that are read


def marker_table() -> Any:
    return data_table("models/markers.toml")


def subject_of(name: str) -> str:
    """The "Anna" of "Anna:RKNE"."""
    return name.rpartition(":")[0]


def meanings_of(names: Sequence[str]) -> list[tuple[str, ...]]:
    """For each name, the landmarks that it may be, such as ("right_knee", "right_elbow"); likeliest first."""
    own = [re.split("[:|]", name)[-1][:_LONGEST] for name in names]
    # Some programs join the subject's name on with an underscore.
    shared = re.match(r".*[_ .-]", commonprefix(own)) if len(own) > 5 else None  # noqa: RUF071
    return [_meanings(name) or (_meanings(name[shared.end() :]) if shared else ()) for name in own]


def sided(name: str) -> Iterator[tuple[str, list[str]]]:
    """Each way to read `name` as a side ("right", "left" or "") and the other words."""
    words = _words(name)
    yield "", words
    marks = _side_marks()
    for at, word in enumerate(words):
        if word in marks:
            yield marks[word], words[:at] + words[at + 1 :]
    for mark, side in marks.items() if words else ():
        if words[0].startswith(mark) and words[0] != mark:
            yield side, [words[0].removeprefix(mark), *words[1:]]
    lettered = [at for at, word in enumerate(words) if not word.isdigit()]
    for mark, side in marks.items() if lettered else ():
        last = lettered[-1]
        # One letter at the end of a word is a side only where it is usual, or "knees" would be left.
        if words[last].endswith(mark) and words[last] != mark and mark not in "sie":
            yield side, [*words[:last], words[last].removesuffix(mark), *words[last + 1 :]]


def _words(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name.replace("ß", "ss")).encode("ascii", "ignore").decode()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain)
    return re.findall(r"[a-z]+|\d+(?:st|th)(?![a-z])|\d+", spaced.lower())


@lru_cache(maxsize=4096)
def _meanings(name: str) -> tuple[str, ...]:
    landmarks, readings = marker_table()["landmarks"], list(sided(name))
    for lookup in (_by_alias, _by_words):
        for side, words in readings:
            found = [
                f"{side}_{key}" if landmarks[key].get("paired") else key
                for key in lookup(words, side)
                if (bool(side) if landmarks[key].get("paired") else not side or "cluster" in landmarks[key])
            ]
            if found:
                return tuple(found)
    return ()


def _by_alias(words: list[str], side: str) -> list[str]:
    text = "".join(words)
    if not side and text in ("hip", "hips"):
        return ["pelvis_centre"]
    # A landmark's own name beats a pattern such as thigh*.
    own = [key for key in _aliases() if key.replace("_", "") == text and key != "head"]
    found = own or [key for key, pattern in _aliases().items() if pattern.match(text)]
    return [key for key in found if "cluster" not in marker_table()["landmarks"][key]] or found


def _by_words(words: list[str], side: str) -> list[str]:
    parts, places = _vocabulary()
    pieces = _pieces("".join(words))
    named = [word for word in pieces if word in parts]
    named = [word for word in named if word not in places] or named[:1]
    if not named:
        return []
    # In "femur epicondyle" or "head of the fibula", one word decides.
    entry = min((parts[word] for word in named), key=_generality)
    for word in pieces:
        keys = entry.get(places.get(word, ""), "").split() if word not in named else []
        if keys and (side or not marker_table()["landmarks"][keys[0]].get("paired")):
            return list(keys)
    return list(entry["is"].split())


def _generality(part: Any) -> int:
    first = part["is"].split()[0]
    return {"head": 3, "spine": 3}.get(first, 2 if "cluster" in marker_table()["landmarks"][first] else 0)


@lru_cache(maxsize=4096)
def _pieces(text: str) -> tuple[str, ...]:
    """`text` as the fewest known words and numbers; nothing if something else is in it."""
    parts, places = _vocabulary()
    best: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, len(text) + 1):
        ways = [
            (*before, word)
            for start, before in best.items()
            if (word := text[start:end]) in parts
            or word.isdigit()
            or (word in places and (len(word) > 1 or end == len(text)))
        ]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(text), ())


@cache
def _aliases() -> dict[str, re.Pattern[str]]:
    return {
        key: re.compile("|".join(map(translate, entry["aliases"])) or "(?!)")
        for key, entry in marker_table()["landmarks"].items()
    }


@cache
def _vocabulary() -> tuple[dict[str, Any], dict[str, str]]:
    table = marker_table()
    parts = {word: entry for entry in table["parts"].values() for word in entry["words"].split()}
    return parts, {word: place for place, words in table["places"].items() for word in words.split()}


@cache
def _side_marks() -> dict[str, str]:
    """The longest first, but for r and l, which most sets use."""
    marks = {mark: side for side, words in marker_table()["sides"].items() for mark in words.split()}
    return dict(sorted(marks.items(), key=lambda item: (item[0] not in ("r", "l"), -len(item[0]))))
