"""Everything that defines a motion to synthesize."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ocp.body import Body
from ocp.synthesis.contacts import ContactSchedule
from ocp.synthesis.mesh import Mesh
from ocp.synthesis.terms import Constraint, Cost


@dataclass
class Task:
    """A body, a contact schedule, and plain lists of costs and constraints.

    `actuated_base` drops the contact forces and lets the pelvis be pushed from nowhere, as in the paper.
    `sketch` maps coordinates to rough (time, value) keys for the first guess; the legs follow the
    footsteps by themselves. `settings` only records how the task was made, for the result's summary.
    """

    body: Body
    contacts: ContactSchedule
    costs: list[Cost]
    constraints: list[Constraint]
    mesh: Mesh = field(default_factory=Mesh)
    name: str = "custom"
    actuated_base: bool = False
    sketch: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    settings: Mapping[str, float | str] = field(default_factory=dict)
