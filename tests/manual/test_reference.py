"""The docstrings from which the reference is made are complete."""

import inspect
import re
from pathlib import Path

import pytest

import ocp
from docs.tools.docstrings import entries

OVERVIEW = (Path(__file__).parents[2] / "docs/reference/python.md").read_text(encoding="utf-8")
# A unit, or a word that says that the number has none.
UNIT = re.compile(
    r"\b(metres?|m/s|m²|seconds?|a second|a minute|radians|rad/s|kg|newtons|N·[ms]|watts|years"
    r"|own unit|SI units|factors?|ratio|shares?|times|standard deviations|from 0|probability|confidence"
    r"|matrices|control δ|unit vector|how much|how often|that often)"
)


def test_the_overview_lists_every_public_name_and_no_other():
    cells = re.findall(r"^\| (`.*?) \|", OVERVIEW, re.MULTILINE)
    assert sorted(re.findall(r"`ocp\.(\w+)", " ".join(cells))) == sorted(ocp.__all__)


@pytest.mark.parametrize("name", ocp.__all__)
def test_every_argument_has_its_meaning_and_every_quantity_its_unit(name):
    for entry in entries(name):
        assert entry.text and not entry.text.startswith(f"{name}("), f"{entry.name} has no docstring"
        assert [one.name for one in entry.parameters if one.name not in entry.meanings] == [], entry.name
        if entry.kind != "class":  # which may inherit more meanings than it takes
            assert set(entry.meanings) == {one.name for one in entry.parameters}, entry.name
        quantities = [
            one.name for one in entry.parameters if re.search("[Ff]loat|Interval", str(one.annotation))
        ]
        assert [one for one in quantities if not UNIT.search(entry.meanings[one])] == [], entry.name


@pytest.mark.parametrize("name", [name for name in ocp.__all__ if next(entries(name)).attributes])
def test_the_attributes_that_are_described_exist(name):
    kind = getattr(ocp, name)
    source = "".join(inspect.getsource(base) for base in kind.__mro__ if base.__module__.startswith("ocp"))
    known = {*dir(kind), *getattr(kind, "__dataclass_fields__", ()), *re.findall(r"self\.(\w+)", source)}
    assert set(", ".join(next(entries(name)).attributes).split(", ")) <= known
