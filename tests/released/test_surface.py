"""Every call and command line that the release accepted is still accepted."""

import inspect
import json
from importlib.util import find_spec
from pathlib import Path

import pytest

import ocp
from tests.released import surface

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())


def accepts(now, then):
    """Whether a function with the arguments `now` takes every call that suited `then`."""

    def parts(text):
        words = text.split()
        star = next((index for index, word in enumerate(words) if word.startswith("*")), len(words))
        named = {word.rstrip("="): word.endswith("=") for word in words if not word.startswith("*")}
        starred = {word.count("*") for word in words if word.startswith("*") and word != "*"}
        return [word.rstrip("=") for word in words[:star]], named, starred

    (order, optional, starred), (old_order, was_optional, old_starred) = parts(now), parts(then)
    return (
        order[: len(old_order)] == old_order
        and was_optional.keys() <= optional.keys()
        and all(has_default or not was_optional.get(name, True) for name, has_default in optional.items())
        and old_starred <= starred
    )


@pytest.mark.parametrize(
    ("now", "kept"),
    [
        ("a b= * c=", True),
        ("a= b= c= d= * e=", True),
        ("a b= *", False),
        ("a b * c=", False),
        ("a d= b= * c=", False),
        ("a * b= c=", False),
        ("a b= * c= d", False),
        ("x b= * c=", False),
    ],
)
def test_only_additions_count_as_compatible(now, kept):
    assert accepts(now, "a b= * c=") == kept


@pytest.mark.parametrize("path", RELEASED["names"])
def test_a_released_name_keeps_its_arguments_and_members(path):
    if path.startswith("ocp.learning") and not find_spec("torch"):
        pytest.skip("needs the train extra")
    item, then = surface.resolve(path), RELEASED["names"][path]
    if path.startswith("ocp:"):
        assert path.removeprefix("ocp:") in ocp.__all__
    if "arguments" in then:
        assert accepts(surface.arguments(item), then["arguments"])
    now = surface.members(item) if inspect.isclass(item) else {}
    for name, arguments in then.get("members", {}).items():
        assert name in now
        assert now[name] is None if arguments is None else accepts(now[name], arguments), name


def test_the_errors_keep_their_base():
    assert issubclass(ocp.InputError, ocp.OcpError) and issubclass(ocp.NoSolutionError, ocp.OcpError)


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_released_command_keeps_its_arguments_and_flags(command):
    now, then = surface.commands()[command], RELEASED["commands"][command]
    assert set(now["required"]) <= set(then["required"])
    for flag, old in then["flags"].items():
        assert now["flags"][flag]["values"] == old["values"], flag
        assert now["flags"][flag]["repeats"] >= old["repeats"], flag
    count = len(then["positional"])
    for (values, required), old in zip(now["positional"][:count], then["positional"], strict=True):
        assert values in (old[0], -1) and required <= old[1]
    assert not any(required for _, required in now["positional"][count:])
