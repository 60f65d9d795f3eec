"""What every term of a refinement offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from ocp.arrays import Floats
from ocp.motion import Motion
from ocp.nlp.diagnosis import Violation
from ocp.prediction.refinement.problem import Refinement


class Term(ABC):
    """A weight is relative to the cost ½‖U‖², so a cost of ½ is worth one standard deviation."""

    @abstractmethod
    def add_cost(self, refinement: Refinement) -> None: ...

    @abstractmethod
    def add_constraint(self, refinement: Refinement) -> None: ...

    def check(self, refinement: Refinement, terms: Sequence["Term"]) -> None:
        """Raise an error if this term contradicts one of `terms`."""
        return

    def broken(self, refinement: Refinement, motion: Motion) -> list[Violation]:
        """Where `motion` breaks this term as a constraint, to explain a failure."""
        return []

    def detours(self, refinement: Refinement, controls: Floats) -> Iterator[Floats]:
        """Values of U that are better starts than `controls`, the most promising first."""
        return iter(())
