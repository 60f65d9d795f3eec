"""The section of a trajectory's page on its muscles."""

from typing import Any

import numpy as np

from ocp.analysis.energy import Energy
from ocp.arrays import Ints
from ocp.body.links import SIDES
from ocp.body.muscles.groups import GROUPS, muscles_named
from ocp.report.drawing import colours
from ocp.report.html.charts import Chart, line
from ocp.trajectory.trajectory import Trajectory


def muscle_section(t: Trajectory, energy: Energy, samples: Ints) -> dict[str, Any]:
    """The values of templates/muscles.html."""
    assert t.muscle_work is not None
    choices = {}
    for group in GROUPS:
        activation, force = (
            Chart(f"{_words(group)}: activation", "", []),
            Chart(f"{_words(group)}: force", "N", []),
        )
        for side, suffix in SIDES.items():
            for number, name in enumerate(muscles_named(group + suffix)):
                colour = colours.PEOPLE[number % len(colours.PEOPLE)]
                style: dict[str, Any] = {
                    "line": {"color": colour, "dash": "solid" if side == "right" else "dot", "width": 1.5}
                }
                style |= {"legendgroup": name[:-2], "showlegend": side == "right"}
                activation.traces.append(line(name[:-2], t.activation(name)[samples], colour, **style))
            force.traces.append(line(side, t.muscle_force(group + suffix)[samples], colours.SIDE[side]))
        choices[_words(group)] = [activation, force]
    reserves = np.abs(t.muscle_work.reserves[samples]).max(axis=1)
    shares = sorted(energy.power_by_group.items(), key=lambda pair: -pair[1])
    return {
        "energy": energy,
        "groups": [(_words(name), power, 100 * power / energy.power) for name, power in shares],
        "choices": choices,
        "first": ("Calf", "Quadriceps", "Hamstrings"),
        "overall": [
            Chart(
                "Metabolic power, less resting",
                "W",
                [line("whole body", t.metabolic_power[samples], colours.INK)],
            ),
            Chart(
                "Largest leg torque that muscles do not give",
                "N·m",
                [line("reserve", reserves, colours.PUSH)],
            ),
        ],
    }


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
