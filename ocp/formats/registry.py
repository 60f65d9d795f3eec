"""Chooses a file's reader: by its content first, and by its extension if that says nothing."""

from importlib import import_module
from typing import Protocol, cast

from ocp.errors import InputError
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.motion import Recording

# Modules of this package, in the order in which they are asked: the loosest layouts come last.
_EXTENSIONS = {
    "c3d": (".c3d",),
    "skeletons.npz": (),
    "skeletons.amass": (".npz",),
    "skeletons.bvh": (".bvh",),
    "skeletons.htr": (".htr", ".htr2"),
    "skeletons.bva": (".bva", ".vpm"),
    "skeletons.amc": (".amc", ".asf"),
    "tables.nexus": (),
    "tables.motive": (),
    "tables.trc": (".trc",),
    "tables.mot": (".mot", ".sto"),
    "tables.csv": (".csv",),
}
_NAMES = "BVH, BVA, HTR, ASF/AMC, C3D, TRC, MOT/STO, CSV and npz"


class Reader(Protocol):
    def recognises(self, file: InputFile) -> bool: ...

    def read(self, file: InputFile, options: ReadOptions) -> Recording: ...


def reader_for(file: InputFile) -> Reader:
    undecodable = None
    for name in _EXTENSIONS:
        try:
            if _reader(name).recognises(file):
                return _reader(name)
        except InputError as error:
            undecodable = error
            break
    # The reader that the name suggests can say best what is wrong with the file.
    for name, extensions in _EXTENSIONS.items():
        if file.suffix in extensions:
            return _reader(name)
    cause = "" if undecodable is None else f" {undecodable}"
    raise InputError(
        f"Cannot tell the format of {file.path}.{cause} The formats that can be read are {_NAMES}."
    )


def _reader(name: str) -> Reader:
    return cast(Reader, import_module(f"ocp.formats.{name}"))
