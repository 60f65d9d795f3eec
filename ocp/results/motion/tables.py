"""A result as tables: over time for pandas, and its gait report as CSV files."""

from pathlib import Path
from typing import Any

import numpy as np

from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.curves import POINTS, MeanCurve
from ocp.analysis.gait.figures import FIGURES, Gait
from ocp.analysis.gait_cycles import in_stance
from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.formats.tables.csv import write_csv
from ocp.trajectory.exports import coordinate_table, muscle_table
from ocp.trajectory.trajectory import Trajectory


def signals(trajectory: Trajectory) -> dict[str, Any]:
    """The columns of coordinates.csv, then velocities, powers, those of muscles.csv, and stances."""
    names, table = trajectory.body.coordinate_names, coordinate_table(trajectory)
    for kind, values in (("velocity", trajectory.v), ("power", trajectory.power())):
        table |= {f"{name}_{kind}": column for name, column in zip(names, values.T, strict=True)}
    table |= {} if trajectory.muscle_work is None else muscle_table(trajectory)
    return table | {f"stance{suffix}": in_stance(trajectory, side) for side, suffix in SIDES.items()}


def data_frame(table: Any) -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError(
            "to_dataframe needs pandas. Install it with: pip install 'human-ocp[tables]'"
        ) from None
    return pandas.DataFrame(table)


def write_gait_tables(analysis: GaitAnalysis, folder: Path) -> None:
    if analysis.gait is not None:
        write_csv(_figure_table(analysis.gait), folder / "gait.csv")
        if analysis.curves:
            write_csv(_curve_table(analysis.curves), folder / "gait_curves.csv")


def gait_parts(gait: Gait) -> dict[str, Any]:
    """What has a value for each figure, by the name of its column."""
    legs = {"left": gait.left, "left_sd": gait.left.sd, "right": gait.right, "right_sd": gait.right.sd}
    return {"both": gait, **legs, "symmetry": gait.symmetry}


def _figure_table(gait: Gait) -> dict[str, Any]:
    table = {"figure": list(FIGURES), "unit": [about["unit"] for about in FIGURES.values()]}
    return table | {key: [getattr(part, name) for name in FIGURES] for key, part in gait_parts(gait).items()}


def _curve_table(curves: list[MeanCurve]) -> dict[str, Floats]:
    table: dict[str, Floats] = {"percent": np.linspace(0, 100, POINTS)}
    for curve in curves:
        name = f"{curve.name}{SIDES[curve.side]}{'_estimated' * (curve.source == 'estimated')}"
        table |= {name: curve.mean, f"{name}_sd": np.full(POINTS, np.nan) if curve.sd is None else curve.sd}
    return table
