"""Runs the pendulums forward in time, with the physics in CasADi and the learned parts in ONNX Runtime."""

from collections.abc import Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.arrays import Floats, Ints
from ocp.errors import InputError, NoSolutionError
from ocp.nlp.mapped import on_rows
from ocp.push.physics import balance, interaction, layout
from ocp.push.physics.model import PushModel
from ocp.push.physics.stance import RATE, Pendulums, Stance
from ocp.push.physics.stepping import pairs_within, step

LONGEST = 60.0  # s
_STILL, _RESTING = 0.005, 75  # m/s and rad/s; frames, in which the restored posture settles too
_FALLEN = 1.2  # rad


@dataclass(frozen=True, eq=False)
class Simulation:
    """`q` and `v` (T, N, 4) are x, y, θ and φ in each person's own axes, and `lengths` (T, N) the rods'.

    `forces` holds each of `balance.FORCES` (T, N, 4) in the step that leads up to each frame. They are
    generalized: the first two numbers are the horizontal force on the whole body, the others torques.
    """

    pendulums: Pendulums
    q: Floats
    v: Floats
    lengths: Floats
    forces: dict[str, Floats]

    @property
    def time(self) -> Floats:
        return np.arange(len(self.q)) / RATE


class NumpyEngine:
    def __init__(self, model: PushModel) -> None:
        self._model = model

    def apply(self, function: ca.Function, *tables: Floats) -> list[Floats]:
        return on_rows(function, *tables)

    def network(self, name: str, *tables: Floats) -> list[Floats]:
        if not len(tables[0]):
            return [np.zeros((0, layout.size(layout.LEARNED_CONTACT)))]
        return self._model.graphs[name](*tables)

    def neighbours(self, seen: Floats) -> Ints:
        return pairs_within(seen[:, :2], interaction.REACH)

    def take(self, table: Floats, rows: Ints) -> Floats:
        return table[rows]

    def add_up(self, table: Floats, rows: Ints, count: int) -> Floats:
        return np.column_stack([np.bincount(rows, column, count) for column in table.T])


def check_apart(model: PushModel, stances: Sequence[Stance]) -> None:
    state, _, people = model.start(stances)
    (seen,) = on_rows(balance.appearance(), state, people)
    pairs = pairs_within(seen[:, :2], interaction.WIDTH)
    distances = on_rows(interaction.separation(), *seen[pairs])[0][:, 0]
    if (distances < interaction.DEPTH - 1e-6).any():
        one, other = sorted(pairs[:, distances.argmin()])
        raise InputError(
            f"person_{one} and person_{other} overlap: their pelvises are "
            f"{np.linalg.norm(seen[one, :2] - seen[other, :2]):.2f} m apart, and a body is "
            f"{interaction.DEPTH} m deep and {interaction.WIDTH} m wide."
        )


def simulate(
    model: PushModel, stances: Sequence[Stance], pushes: Floats, seconds: float | None = None
) -> Simulation:
    """`pushes` is as from `impulse.push_table`. By default it runs until everyone has come to rest."""
    engine, (state, memory, people) = NumpyEngine(model), model.start(stances)
    nothing = np.zeros((len(stances), layout.size(layout.PUSH)))
    states, forces, resting = [state], [], 0
    for frame in range(round(seconds * RATE) if seconds is not None else len(pushes) + round(LONGEST * RATE)):
        state, memory, causes = step(
            engine, state, memory, people, pushes[frame] if frame < len(pushes) else nothing
        )
        if not (upright := np.abs(state[:, 2:4]).max(axis=1) < _FALLEN).all():
            raise NoSolutionError(
                f"person_{upright.argmin()} falls at {frame / RATE:.2f} s. The model only describes people "
                "who keep their feet: use a weaker or a longer push."
            )
        states.append(state)
        forces.append(on_rows(balance.explain_step(), *causes)[0].astype(np.float32))
        resting = resting + 1 if frame >= len(pushes) and np.abs(state[:, 4:8]).max() < _STILL else 0
        if seconds is None and resting >= _RESTING:
            break
    first = states[0], people, nothing, *(0 * np.asarray(cause) for cause in causes[3:])
    by_kind = np.array([on_rows(balance.explain_step(), *first)[0].astype(np.float32), *forces])
    named = dict(zip(balance.FORCES, np.split(by_kind, len(balance.FORCES), axis=2), strict=True))
    history = np.array(states)
    pushed = np.abs(named["push"]).max(axis=2) > 0
    q, v, lengths = history[..., :4], history[..., 4:8], history[..., 8]
    return Simulation(_in_world(stances, q, lengths, pushed), q, v, lengths, named)


def _in_world(stances: Sequence[Stance], q: Floats, lengths: Floats, pushed: Floats) -> Pendulums:
    x, y, theta, phi = np.moveaxis(q, -1, 0)
    rods = lengths * [np.sin(theta), -np.cos(theta) * np.sin(phi), np.cos(theta) * np.cos(phi)]
    axes = np.array([stance.axes for stance in stances])
    carts = [stance.cart for stance in stances] + np.einsum("nij,jtn->tni", axes, np.array([x, y, 0 * x]))
    return Pendulums(carts, carts + np.einsum("nij,jtn->tni", axes, rods), pushed)
