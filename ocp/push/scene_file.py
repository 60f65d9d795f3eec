"""Scene files for pushes: `[[people]]` and `[[pushes]]`, with the arguments of `Person` and `Push`."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from ocp.errors import InputError
from ocp.files.disk import AnyPath, as_path
from ocp.files.toml import Schema, TomlTable, read_toml
from ocp.motion import Motion
from ocp.motion.retarget.retargeting import retarget
from ocp.push.person import Person
from ocp.push.physics.impulse import Push, check_person
from ocp.push.scene import MOST_PEOPLE, PushScene

FORMAT_VERSION = 1


class _Recorded(Schema):
    recording: str | None = None


def load_push_scene(path: AnyPath, read: Callable[[Path], Motion]) -> PushScene:
    """`read` opens the recordings, whose paths are relative to the file's folder."""
    document, folder = read_toml(path, FORMAT_VERSION), as_path(path).parent
    document.validate(Schema, ("format_version", "people", "pushes"))
    entries = document.tables("people")
    if not 1 <= len(entries) <= MOST_PEOPLE:
        raise document.error(f"A scene needs 1 to {MOST_PEOPLE:,} [[people]], and this has {len(entries)}.")

    @cache  # a crowd often shares one recording
    def recording(name: str) -> Motion:
        return retarget(read(folder / as_path(name)))

    people = tuple(_person(entry, recording) for entry in entries)
    pushes = []
    for entry in document.tables("pushes"):
        arguments = entry.arguments(Push)
        with entry.blaming():
            pushes.append(Push(**arguments))
            check_person("person", pushes[-1].person, len(people))
    return PushScene(people, tuple(pushes), tuple(entries))


def _person(entry: TomlTable, read: Callable[[str], Motion]) -> Person:
    arguments = entry.arguments(Person, ["recording"], ["recording"])
    if (name := entry.validate(_Recorded, arguments).recording) is not None:
        try:
            arguments["recording"] = read(name)
        except InputError as error:
            raise entry.error(str(error), "recording") from None
    with entry.blaming():
        return Person(**arguments)
