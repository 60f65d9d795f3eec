"""The reaction to a push as one offline HTML page."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.figure import Figure
from ocp.motion import Motion
from ocp.push.physics import measures
from ocp.push.physics.simulation import Simulation
from ocp.report.drawing import colours
from ocp.report.html.charts import Chart, Trace, line
from ocp.report.html.embedding import numbers, render
from ocp.report.html.viewer import viewer_data
from ocp.report.scenes.push import stage_push

MOST_BODIES = 20
_MOST_CURVE_POINTS = 400
_NEGLIGIBLE = 1.0  # N in all, below which shares mean nothing
_MEANINGS = {
    "push": "The shove from outside, at the hips.",
    "balance": "What the person does to stay up: the feet follow the body, and the legs right and slow it.",
    "learned_balance": "How recorded people differed from that simple rule. It can oppose Balance, so read "
    "the two together.",
    "friction": "The floor holding back the feet.",
    "repulsion": "A neighbour's body or hands in the way. It passes the push on, and slows whoever runs in.",
    "tipping": "Being tilted away from a neighbour while one of the two leans on the other.",
    "learned_interaction": "How recorded neighbours differed from Repulsion and Tipping.",
    "gravity": "The body's weight, which tips it further the more it leans.",
}


def push_page(
    motions: Sequence[Motion],
    simulation: Simulation,
    *,
    recorded: Sequence[Motion],
    pushes: Sequence[Mapping[str, Any]],
    people: Sequence[Mapping[str, Any]],
    headline: str,
    warnings: Sequence[str],
    audit: Sequence[Figure],
    facts: Mapping[str, str],
) -> str:
    """The page, to be saved as UTF-8. `pushes` and `people` are as in summary.json."""
    hips, count = simulation.pendulums.hips, len(simulation.time)
    shown = sorted(np.argsort(-measures.travel(hips).max(axis=0), kind="stable")[:MOST_BODIES].tolist())
    samples = np.arange(0, count, -(-count // _MOST_CURVE_POINTS))
    headings = [person["heading"] for person in people]
    return render(
        "push.html",
        title="Reaction to a push",
        headline=headline,
        warnings=warnings,
        scene=viewer_data(stage_push(motions, simulation, recorded, pushes, headings, shown)),
        time=numbers(simulation.time[samples], 6),
        forces={f"person_{n}": _force_charts(simulation, n, headings[n], samples) for n in shown},
        first=f"person_{pushes[0]['person'] if pushes else 0}",
        force_legend=[
            (colours.PUSH_FORCES[name], _label(name), _MEANINGS[name]) for name in simulation.forces
        ],
        curves=_pelvis_charts(hips, recorded, shown, samples),
        is_recorded=bool(recorded),
        pushes=pushes,
        people=people,
        audit=audit,
        facts=facts,
    )


def force_shares(simulation: Simulation, person: int) -> Floats:
    """(forces, T): the part that each has in the sum of their sizes, counted from the quiet stance.

    A torque counts as the force that would make it at the end of the rod.
    """
    forces = np.array([force[:, person] for force in simulation.forces.values()], dtype=float)
    forces -= forces[:, :1]
    forces[..., 2:] /= simulation.lengths[:, person, None]
    sizes = np.linalg.norm(forces, axis=-1)
    total = sizes.sum(axis=0)
    return np.asarray(np.where(total > _NEGLIGIBLE, sizes / np.maximum(total, _NEGLIGIBLE), 0))


def _force_charts(simulation: Simulation, person: int, heading: float, samples: Ints) -> list[Chart]:
    hip = simulation.pendulums.hips[:, person, :2] @ [1, 1j]
    moves = (hip - hip[0]) * np.exp(-1j * heading)
    furthest = moves[np.abs(moves).argmax()]
    angle = np.angle(furthest) if abs(furthest) > 1e-6 else 0.0
    ahead, left = np.cos(angle), np.sin(angle)
    forces = np.array([force[samples, person] for force in simulation.forces.values()], dtype=float)

    def traces(rows: Floats, **style: Any) -> list[Trace]:
        found = []
        for name, values in zip(simulation.forces, rows.round(1), strict=True):
            colour = colours.PUSH_FORCES[name]
            found.append(line(_label(name), values, colour, showlegend=False, fillcolor=colour, **style))
        return found

    shares = 100 * force_shares(simulation, person)[:, samples]
    return [
        Chart("Share of each force", "%", traces(shares, stackgroup="all", line={"width": 0})),
        Chart("Force along the way they move", "N", traces(forces @ [ahead, left, 0, 0])),
        # A positive φ leans to the right.
        Chart("Torque that leans them that way", "N·m", traces(forces @ [0, 0, ahead, -left])),
    ]


def _pelvis_charts(
    hips: Floats, recorded: Sequence[Motion], shown: Sequence[int], samples: Ints
) -> list[Chart]:
    charts = []
    for title, unit, measure in (
        ("Distance of each pelvis from its start", "m", measures.travel),
        ("Speed of each pelvis", "m/s", measures.speeds),
    ):
        traces = []
        for order, person in enumerate(shown):
            name, colour = f"person_{person}", colours.PEOPLE[order % len(colours.PEOPLE)]
            values = measure(hips[:, [person]])[samples, 0]
            traces.append(line(name, values, colour, showlegend=len(shown) <= 5))
            if recorded:
                values = measure(recorded[person].root_positions[:, None])[:, 0]
                style = {"color": colour, "dash": "dot"}
                seen = values[samples[samples < len(values)]]
                traces.append(line(f"{name}, recorded", seen, colour, line=style, showlegend=False))
        charts.append(Chart(title, unit, traces))
    return charts


def _label(force: str) -> str:
    return force.replace("_", " ").capitalize()
