"""A tree of named ball joints."""

from dataclasses import dataclass, field

from ocp.arrays import Floats
from ocp.errors import InputError, check_name


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A tree of J joints, in an order that puts every parent before its children.

    Args:
        names: of the joints.
        parents: the index of each joint's parent; -1 for a root.
        offsets: (J, 3) each joint's place in its parent's frame, in metres.
        tips: the far end of a bone that has no child joint (a hand, the toes, the head), in metres in that
            joint's frame.
    """

    names: tuple[str, ...]
    parents: tuple[int, ...]
    offsets: Floats
    tips: dict[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(self.parents) != len(self.names) or self.offsets.shape != (len(self.names), 3):
            raise InputError("A skeleton needs one parent and one offset for each joint name.")
        for joint, parent in enumerate(self.parents):
            if not -1 <= parent < joint:
                raise InputError(f"Joint {self.names[joint]!r} must come after its parent.")

    def index(self, joint: str) -> int:
        """The place of a joint in every array.

        Args:
            joint: its name.
        """
        return self.names.index(check_name("joint", joint, self.names))

    def children(self, joint: int) -> list[int]:
        return [child for child, parent in enumerate(self.parents) if parent == joint]
