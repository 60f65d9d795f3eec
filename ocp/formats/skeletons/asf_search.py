"""Finds the skeleton that an AMC file belongs to."""

import re
from contextlib import suppress
from pathlib import Path

from ocp.errors import InputError
from ocp.formats.parsing.input_file import InputFile, uncompressed_name
from ocp.formats.skeletons.asf import Asf, read_asf

_ADVICE = "Name its ASF file with --skeleton."


def find_asf(file: InputFile, bones: set[str]) -> Asf:
    """The ASF beside `file` with its name, else with its subject's, else the only one that has `bones`."""
    try:
        beside = sorted(path for path in file.path.parent.iterdir() if _name(path).suffix == ".asf")
    except OSError:
        beside = []
    if not beside:
        raise file.error(f"An AMC file needs a skeleton, and there is no ASF file beside it. {_ADVICE}")
    stem = _name(file.path).stem
    # 01 is the subject of 01_02, but not of 011_02, and wd2 is that of take_wd2_left.
    for place in ("^{}$", r"^{}(?![^\W_])", r"(?<![^\W_]){}(?![^\W_])"):
        named = [path for path in beside if re.search(place.format(re.escape(_name(path).stem)), stem)]
        # A number further on in the name is the trial's, not the subject's.
        named = [path for path in named if place[0] == "^" or not _name(path).stem.isdecimal()]
        if named:
            longest = max(len(_name(path).stem) for path in named)
            closest = [path for path in named if len(_name(path).stem) == longest]
            return _only(file, [read_asf(InputFile.open(path, file.encoding)) for path in closest])
    fitting = []
    for path in beside:
        # A damaged file is worth a message only when it is the one candidate.
        with suppress(*([InputError] if len(beside) > 1 else [])):
            asf = read_asf(InputFile.open(path, file.encoding))
            if bones <= {bone.name.lower().partition(" ")[0] for bone in asf.bones} or len(beside) == 1:
                fitting.append(asf)
    if not fitting:
        raise file.error(f"No ASF file beside it has its bones. {_ADVICE}")
    return _only(file, fitting)


def _name(path: Path) -> Path:
    return Path(uncompressed_name(path).lower())


def _only(file: InputFile, candidates: list[Asf]) -> Asf:
    """Copies of one skeleton, such as a compressed and a plain one, count as one."""
    if len({asf.file.text for asf in candidates}) > 1:
        names = ", ".join(asf.file.path.name for asf in candidates[:10])
        raise file.error(f"Several skeletons beside it fit: {names}. {_ADVICE}")
    return candidates[0]
