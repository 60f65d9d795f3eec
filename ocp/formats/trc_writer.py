"""Writes markers or joint positions as a TRC file that OpenSim opens."""

import math

import numpy as np

from ocp.formats.disk import AnyPath
from ocp.formats.table import LENGTH_UNITS, is_raw, one_line_names, write_lines
from ocp.formats.table_gaps import off_origin
from ocp.formats.trc import Y_UP_MARK
from ocp.motion import Markers, Motion


def write_trc(markers: Markers | Motion, path: AnyPath) -> None:
    """In millimetres with y up; a recording that was read raw keeps its units and axes. Gaps are NaN."""
    positions, unit, mark = markers.positions, "mm", Y_UP_MARK
    if markers.source and is_raw(markers):
        metres, mark = markers.source.unit or 0.0, "human-ocp"
        unit = next((name for name, size in LENGTH_UNITS.items() if math.isclose(size, metres)), "unknown")
    else:
        positions = positions[..., [0, 2, 1]] * [1000, 1000, -1000]
    names, frames, rate = one_line_names(markers.names), len(positions), f"{markers.fps:.10g}"
    lines = [
        f"PathFileType\t4\t(X/Y/Z)\t{mark}",
        "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartFrame\tOrigNumFrames",
        f"{rate}\t{rate}\t{frames}\t{len(names)}\t{unit}\t{rate}\t1\t{frames}",
        "Frame#\tTime" + "".join("\t" + name.replace('"', "'") + "\t\t" for name in names),
        "\t" + "".join(f"\tX{number}\tY{number}\tZ{number}" for number in range(1, len(names) + 1)),
        "",
    ]
    values = np.column_stack([markers.time, off_origin(positions).reshape(frames, 3 * len(names))])
    template = "\t%.8f" * values.shape[1]
    # Not empty cells: readers that split at any blank would move the later markers into them.
    lines += [
        f"{frame}{template % tuple(row)}".replace("nan", "NaN")
        for frame, row in enumerate(values.tolist(), 1)
    ]
    write_lines(lines, path)
