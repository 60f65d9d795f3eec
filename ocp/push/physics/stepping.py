"""The one definition of a step in time. Running, training and the NLPs differ only in their `Engine`."""

from typing import Any, NamedTuple, Protocol

import casadi as ca
import numpy as np
from scipy.spatial import KDTree

from ocp.arrays import Floats, Ints
from ocp.push.physics import balance, interaction


class Engine(Protocol):
    """Operations on tables with a row for each person, or for each pair."""

    def apply(self, function: ca.Function, *tables: Any) -> list[Any]:
        """`function` of every row."""

    def network(self, name: str, *tables: Any) -> list[Any]:
        """The learned part "pair" or "person"."""

    def neighbours(self, seen: Any) -> Ints:
        """(2, pairs): who is acted on, and by whom."""

    def take(self, table: Any, rows: Ints) -> Any: ...

    def add_up(self, table: Any, rows: Ints, count: int) -> Any:
        """`count` rows, with each row of `table` added to the one that `rows` names."""


class Step(NamedTuple):
    """`causes` are the inputs of `balance.explain_step`."""

    state: Any
    memory: Any
    causes: tuple[Any, ...]


def step(engine: Engine, state: Any, memory: Any, people: Any, push: Any) -> Step:
    """Tables as in `layout`; `memory` is the LSTM's."""
    count = people.shape[0]
    (seen,) = engine.apply(balance.appearance(), state, people)
    ones, others = engine.neighbours(seen)
    contact, features = engine.apply(interaction.meet(), engine.take(seen, ones), engine.take(seen, others))
    (learned,) = engine.network("pair", features)
    contact, learned = engine.add_up(contact, ones, count), engine.add_up(learned, ones, count)
    (sensed,) = engine.apply(balance.sense(), state, people, push, contact)
    correction, memory = engine.network("person", sensed, memory)
    causes = state, people, push, contact, learned, correction
    return Step(engine.apply(balance.advance(), *causes)[0], memory, causes)


def pairs_within(places: Floats, reach: float) -> Ints:
    """(2, pairs), each pair in both orders."""
    pairs = KDTree(places).query_pairs(reach, output_type="ndarray").T
    return np.hstack([pairs, pairs[::-1]])
