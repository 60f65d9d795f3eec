"""Everything that defines a motion to synthesize."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ocp.analysis.gait.person import TrackedPerson
from ocp.body import Body
from ocp.errors import InputError, check_number
from ocp.synthesis.problem.element import Element
from ocp.synthesis.problem.mesh import Mesh
from ocp.world.obstacles import Obstacle
from ocp.world.schedule import ContactSchedule


@dataclass(frozen=True, kw_only=True)
class FreeTiming:
    """Lets the solver move the contact events, making any phase up to `most` times longer or shorter.

    The duration stays. With `step_length`, a periodic motion may also scale its stride and its duration
    together, which keeps its speed. `weight` is that of a cost on uneven changes of pace.
    """

    step_length: bool = False
    most: float = 1.4
    weight: float = 0.01

    def __post_init__(self) -> None:
        if not isinstance(self.step_length, bool):
            raise InputError(f"step_length says whether it is free: True or False, not {self.step_length!r}.")
        check_number("most", self.most, 1.01, 3)
        check_number("weight", self.weight, 1e-6)


@dataclass(repr=False)
class Task:
    """A body, a contact schedule, and plain lists of costs and constraints.

    `actuated_base` drops the contact forces and lets the pelvis be pushed from nowhere, as in the paper.
    `sketch` maps coordinates to rough (time, value) keys for the first guess; the legs follow the
    footsteps by themselves. `settings` only records how the task was made, for the result's summary.
    With `timing`, the schedule is only where the solver starts. `load_task` sets `person`, whose own gait
    the report shows and the solver never sees. `elements` are outside forces and objects, and `devices` are
    worn. An `ocp.Avoid` may stand among the costs or the constraints.
    """

    body: Body
    contacts: ContactSchedule
    costs: list[Any]
    constraints: list[Any]
    _: KW_ONLY
    mesh: Mesh = field(default_factory=Mesh)
    name: str = "custom"
    actuated_base: bool = False
    sketch: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    settings: Mapping[str, float | str] = field(default_factory=dict)
    timing: FreeTiming | None = None
    person: TrackedPerson | None = None
    elements: list[Element] = field(default_factory=list)
    devices: list[Element] = field(default_factory=list)
    _replan: Callable[["Task", Sequence[Obstacle]], ContactSchedule] | None = None

    def __repr__(self) -> str:
        terms = f"{len(self.costs)} costs, {len(self.constraints)} constraints"
        return f"<Task: {self.name} of {self.body}, {self.contacts.duration:.2f} s, {terms}>"
