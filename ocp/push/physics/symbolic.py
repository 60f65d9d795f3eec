"""The simulation as a CasADi expression, with the learned parts as ONNX callbacks."""

from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Floats, Ints
from ocp.nlp.callbacks import ArrayCallback, Guard
from ocp.push.physics import balance, layout
from ocp.push.physics.model import PushModel
from ocp.push.physics.stepping import step

_WIDTHS = {"pair": layout.size(layout.LEARNED_CONTACT), "person": layout.size(layout.CORRECTION)}


class LearnedPart(ArrayCallback):
    """One of a model's networks on `count` columns, with its inputs stacked and its outputs stacked."""

    def __init__(self, model: PushModel, name: str, count: int, guard: Guard) -> None:
        self._graph, self._adjoint, self._count = model.graphs[name], model.adjoints[name], count
        self._widths = [shape[1] for shape in self._graph.shapes]
        self.output_widths = [_WIDTHS[name], *self._widths[1:]]
        self._kept: list[ArrayCallback] = []  # CasADi does not keep derivatives alive
        ends = (ca.Sparsity.dense(sum(widths), count) for widths in (self._widths, self.output_widths))
        options = {"ad_weight": 1.0, "enable_fd": False}
        super().__init__(name, [next(ends)], next(ends), self._evaluate, guard, np.nan, options)

    def has_reverse(self, directions: int) -> bool:
        return directions == 1

    def get_reverse(self, directions: int, name: str, inputs: Any, outputs: Any, options: Any) -> ca.Function:
        ours, theirs = self.sparsity_in(0), self.sparsity_out(0)
        sparsities = [ours, ca.Sparsity(*theirs.shape), theirs]
        self._kept.append(ArrayCallback(name, sparsities, ours, self._pull, self._guard, np.nan))
        return self._kept[-1]

    def _evaluate(self, values: Floats) -> Floats:
        return np.hstack(self._graph(*self._split(values, self._widths))).ravel()

    def _pull(self, values: Floats, _: Floats, seeds: Floats) -> Floats:
        parts = *self._split(values, self._widths), *self._split(seeds, self.output_widths)
        return np.hstack(self._adjoint(*parts)).ravel()

    def _split(self, values: Floats, widths: list[int]) -> list[Floats]:
        table = values.reshape(self._count, -1)
        return [table] if len(widths) == 1 else [table[:, : widths[0]], table[:, widths[0] :]]


class CasadiEngine:
    """Only the given `pairs` can meet. Without a model, the learned parts are zero.

    Keep it alive as long as its expressions, and evaluate them inside `guard.watching()`.
    """

    def __init__(self, model: PushModel | None, pairs: Ints) -> None:
        self._model, self.guard = model, Guard()
        # CasADi cannot map over nothing, and a person exerts no force on themselves.
        self._pairs = pairs if pairs.size else np.zeros((2, 1), dtype=int)
        self._parts: dict[str, LearnedPart] = {}

    def apply(self, function: ca.Function, *tables: ca.MX) -> list[ca.MX]:
        return [output.T for output in function.map(tables[0].shape[0]).call([table.T for table in tables])]

    def network(self, name: str, *tables: ca.MX) -> list[ca.MX]:
        count = tables[0].shape[0]
        if self._model is None:
            return [ca.MX.zeros(count, _WIDTHS[name]), *tables[1:]]
        if name not in self._parts:
            self._parts[name] = LearnedPart(self._model, name, count, self.guard)
        part = self._parts[name]
        return list(ca.horzsplit(part(ca.horzcat(*tables).T).T, np.cumsum([0, *part.output_widths]).tolist()))

    def neighbours(self, seen: ca.MX) -> Ints:
        return self._pairs

    def take(self, table: ca.MX, rows: Ints) -> ca.MX:
        return table[rows.tolist(), :]

    def add_up(self, table: ca.MX, rows: Ints, count: int) -> ca.MX:
        pattern = ca.Sparsity.triplet(count, len(rows), rows.tolist(), list(range(len(rows))))
        return ca.densify(ca.DM(pattern, 1.0) @ table)

    def seen(self, state: Floats, memory: Floats, people: ca.MX, pushes: list[ca.MX]) -> list[ca.MX]:
        """`layout.SEEN` after each frame of `pushes`."""
        parts = state, memory, people, pushes[0]
        symbols = [ca.MX.sym("table", *part.shape) for part in parts]
        after = step(self, *symbols)
        outputs = [after.state, after.memory, *self.apply(balance.appearance(), after.state, symbols[2])]
        advance, now, frames = ca.Function("step", symbols, outputs, {"ad_weight": 1.0}), parts[:2], []
        for push in pushes:
            *rest, seen = advance(*now, people, push)
            now = tuple(rest)
            frames.append(seen)
        return frames
