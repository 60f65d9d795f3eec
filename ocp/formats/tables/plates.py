"""Finds ground forces among a table's columns, by the names that OpenSim's users give them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.motion import ForcePlate

_COLUMN = re.compile(r"(?P<stem>.*?)[_.](?P<kind>[vfpmt]?)(?P<axis>[xyz])(?P<tail>_?(\d+|[lr]))?")
_SHORT = re.compile(r"([fpm])(\d{1,3})_([123xyz])", re.IGNORECASE)
_QUANTITY = re.compile(r"force|torque|moment|grf")
_KINDS = {"v": "force", "f": "force", "p": "point", "m": "moment", "t": "moment"}
_FARTHEST_POINT = 50.0  # m; a typical centre of pressure beyond it is in millimetres
_LARGEST_MOMENT = 500.0  # N·m


def find_plates(
    names: Sequence[str], time: Floats, values: Floats, notes: list[str]
) -> tuple[ForcePlate, ...]:
    """`names` may repeat, as in old files, where the second set of columns is the second plate."""
    if values.shape[2:] == (3,):  # cells of three numbers, as OpenSim's C3D adapter gives them
        names, values = [f"{name}_{axis}" for name in names for axis in "123"], values.reshape(len(time), -1)
    names = [_spelt_out(name) for name in names]
    groups: dict[tuple[str, int], dict[str, int]] = defaultdict(dict)
    seen: Counter[tuple[str, str]] = Counter()
    for column, name in enumerate(names):
        if values.ndim == 2 and (parts := _plate_and_component(name)):
            seen[parts] += 1
            groups[parts[0], seen[parts]][parts[1]] = column
    plates = []
    for (_, repeat), columns in groups.items():
        vectors = {
            kind: values[:, [columns[kind + axis] for axis in "xyz"]]
            for kind in set(_KINDS.values())
            if all(kind + axis in columns for axis in "xyz")
        }
        if "force" in vectors and "point" in vectors:
            name = re.sub(r"(?i)[_.][vf]?x(?=_?(\d+|[lr])?$)", "", names[columns["forcex"]])
            # Often only the vertical moment is written, as the other two are zero at the centre of pressure.
            moment = np.zeros((len(time), 3))
            for at, axis in enumerate("xyz"):
                if "moment" + axis in columns:
                    moment[:, at] = values[:, columns["moment" + axis]]
            name += f"_{repeat}" if repeat > 1 else ""
            plates.append(_plate(name, time, vectors["force"], vectors["point"], moment, notes))
        elif any(re.search(r"(?i)_[vp][xyz]$", names[column]) for column in columns.values()):
            first = names[min(columns.values())]
            notes.append(f"{first!r} is in no force plate, which needs three force and three point columns.")
    return tuple(plates)


def _spelt_out(name: str) -> str:
    """OpenSim calls a C3D file's plates f1, p1 and m1, with the axes _1, _2, _3 or _x, _y, _z."""
    if not (parts := _SHORT.fullmatch(name)):
        return name
    axis = "xyz"["123xyz".index(parts[3].lower()) % 3]
    return f"ground_force_{parts[2]}_{parts[1].lower().replace('f', 'v')}{axis}"


def _plate_and_component(name: str) -> tuple[str, str] | None:
    """Such as ("1", "momenty") for both 1_ground_torque_y and ground_force_1_my."""
    parts = _COLUMN.fullmatch(name.lower()[:200])
    if not parts or not _QUANTITY.search(stem := parts["stem"]):
        return None
    kind = "moment" if re.search("torque|moment", stem) else _KINDS.get(parts["kind"], "force")
    rest = re.sub(r"ground|reaction", "", _QUANTITY.sub("", stem + (parts["tail"] or "")))
    return "_".join(re.findall(r"[^\W_]+", rest)), kind + parts["axis"]


def _plate(
    name: str, time: Floats, force: Floats, point: Floats, moment: Floats, notes: list[str]
) -> ForcePlate:
    if (unknown := np.isnan(force.sum(axis=1))).any():
        notes.append(f"{name} has no force in {unknown.sum()} rows, which were taken as unloaded.")
    force, moment = (np.where(unknown[:, None], 0.0, np.nan_to_num(vector)) for vector in (force, moment))
    known = ~np.isnan(point).any(axis=1)
    if known.any() and not known.all():
        point = np.column_stack([np.interp(time, time[known], axis) for axis in point[known].T])
    point = np.nan_to_num(point)
    load = np.linalg.norm(force, axis=1)
    loaded = load > load.max() / 2
    if loaded.any() and np.median(np.linalg.norm(point[loaded], axis=1)) > _FARTHEST_POINT:
        point = point / 1000
        notes.append(f"The centre of pressure of {name} is too far away for metres, and was taken as mm.")
        if np.abs(moment).max() > _LARGEST_MOMENT:
            moment = moment / 1000
            notes.append(f"The moment of {name} was taken as N·mm.")
    return ForcePlate(name, time, force, point, moment)
