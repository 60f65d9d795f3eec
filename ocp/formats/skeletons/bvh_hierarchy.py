"""The HIERARCHY part of a BVH file."""

import re
from dataclasses import dataclass, field

from ocp.formats.parsing.input_file import InputFile
from ocp.formats.skeletons.assembly import check_size
from ocp.formats.skeletons.lines import PADDING, line_at, numbers, words

_GAP = r'[\s,;"]'
_UNTIL_KEYWORD = r"(?:[^\n{}#a-z]++|(?!(?:offset|channels|joint|end)\b)[a-z]++)*+"
_SKIPPED = re.compile(rf"(?:{_GAP}++|(?:#|//)[^\n]*+)*+")
_START = re.compile(r'^[ \t,;"]*+(?:hierarchy\b|(?=root\b[^\n{]{0,200}+\s*+\{))', re.I | re.M)
_STATEMENT = re.compile(
    rf"""(?P<site>end{_GAP}*+site[^\n{{]*+{_GAP}*+\{{)
    | (?:root|joint)\b(?P<name>[^\n]{{0,1000}}?){_GAP}*+\{{(?={_GAP}|offset|channels|\#)
    | offset\b(?P<offset>{_UNTIL_KEYWORD})
    | channels\b(?P<channels>{_UNTIL_KEYWORD})
    | (?P<close>\}})
    | (?P<motion>motion\b:?)
    | hierarchy\b""",
    re.I | re.X,
)
_CHANNELS = {axis + kind for axis in "xyz" for kind in ("position", "rotation", "scale")}


@dataclass
class Joint:
    """`channels` gives, for a kind such as "rotation", the axes such as "ZXY" and their columns."""

    name: str
    parent: int
    offset: list[float] | None = None
    tip: list[float] | None = None
    channels: dict[str, tuple[str, list[int]]] = field(default_factory=dict)

    def channels_of(self, kind: str) -> tuple[str, list[int]]:
        return self.channels.get(kind, ("", []))


def hierarchy_start(text: str) -> int | None:
    found = _START.search(text)
    return found.end() if found else None


def read_hierarchy(file: InputFile) -> tuple[list[Joint], int]:
    """The joints, and the place in the text after the word MOTION."""
    text, position = file.text, hierarchy_start(file.text)
    if position is None:
        raise file.error("It has no HIERARCHY, with which a BVH file begins.")
    joints: list[Joint] = []
    branch: list[int] = []  # the joints whose braces are open
    site: Joint | None = None
    line, counted, width = 1, 0, 0
    while skipped := _SKIPPED.match(text, position):
        start = skipped.end()
        line, counted = line + text.count("\n", counted, start), start
        found = _STATEMENT.match(text, start)
        if found is None:
            break
        position, kind = found.end(), found.lastgroup
        if kind == "motion":
            if branch:
                raise file.error(f"The brace of joint {joints[branch[-1]].name!r} is never closed.", line)
            if not joints:
                raise file.error("The hierarchy has no ROOT.", line)
            return joints, position
        if kind == "name" and site is None:
            if joints and not branch and found[0][0] in "Jj":
                raise file.error("This JOINT is outside every ROOT: a brace closes too early.", line)
            joints.append(Joint(found[kind].strip(PADDING) or "joint", branch[-1] if branch else -1))
            branch.append(len(joints) - 1)
            check_size(file, len(joints), depth=len(branch), line=line)
            continue
        if not branch and kind is None:
            continue
        if not branch or kind is None or (site and kind not in ("offset", "close")):
            raise file.error(f"{found[0].split()[0][:40]!r} is out of place: check the braces.", line)
        joint = site or joints[branch[-1]]
        if kind == "site":
            site = Joint("End Site", branch[-1])
        elif kind == "offset" and joint.offset is None:
            joint.offset = numbers(file, found[kind], 3, "OFFSET", line)
        elif kind == "channels" and not joint.channels:
            for channel in _channels(file, found[kind], line):
                axes, columns = joint.channels_of(channel[1:])
                joint.channels[channel[1:]] = (axes + channel[0].upper(), [*columns, width])
                width += 1
        elif kind != "close":
            raise file.error(f"{joint.name!r} has {kind.upper()} twice.", line)
        elif site:
            joints[site.parent].tip, site = site.offset, None
        elif joint.offset is None:
            raise file.error(f"Joint {joint.name!r} has no OFFSET.", line)
        else:
            branch.pop()
    if start == len(text):
        raise file.error("The file ends before MOTION: it is cut short, or holds only a skeleton.", line)
    unknown = text[start : start + 40].partition("\n")[0]
    expected = "ROOT or JOINT with a name and a brace, OFFSET, CHANNELS, End Site or MOTION"
    raise file.error(f"Expected {expected}, not {unknown!r}.", line_at(file, start))


def _channels(file: InputFile, text: str, line: int) -> list[str]:
    count, *channels = words(text.lower()) or [""]
    if count != str(len(channels)):
        raise file.error(f"CHANNELS announces {count[:20]!r} channels but lists {len(channels)}.", line)
    for channel in channels:
        if channel not in _CHANNELS:
            raise file.error(f"Unknown channel {channel[:40]!r}; expected one like Xrotation.", line)
        if channels.count(channel) > (3 if channel.endswith("rotation") else 1):
            raise file.error(f"The channel {channel} is listed too often.", line)
    return channels
