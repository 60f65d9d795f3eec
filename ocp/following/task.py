"""The one task that follows a motion, whether it was recorded, forecast or drawn."""

from dataclasses import replace

import numpy as np

from ocp.arrays import Floats, Ints, spread
from ocp.following.footsteps import read_contacts
from ocp.following.reference import Reference
from ocp.synthesis.constraints import NoPenetration, NoSelfCollision
from ocp.synthesis.constraints.keep_clear import KeepClear
from ocp.synthesis.costs import Posture, SmoothForces
from ocp.synthesis.costs.following import FollowForces, FollowMotion
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Constraint
from ocp.synthesis.solving.guess import sketch_of
from ocp.synthesis.tasks.common import physical_constraints
from ocp.synthesis.tasks.style import natural_costs
from ocp.world.schedule import ContactSchedule
from ocp.world.terrain import Terrain

LONGEST = 240.0  # s
_KEY_RATE = 50  # Hz
# Times the usual weight, where no forces are followed, or every wobble would show in them.
_SMOOTH_FORCES = 3.0
_WINDOW = 3.0  # s
_SPACING, _IN_FLIGHT = 0.08, 0.045  # s between knots
_NEAR_GROUND = 0.17  # body heights
_CLEARANCE, _GAP = 0.005, 0.007  # m


def following(
    reference: Reference,
    cost: FollowMotion,
    effort: float,
    terrain: Terrain | None = None,
    forces: FollowForces | None = None,
) -> Task:
    """`effort` scales the usual costs of a motion, against those of leaving this one and its `forces`."""
    t, schedule = reference.poses, read_contacts(reference, terrain)
    usual = [term for term in natural_costs(body=t.body) if not isinstance(term, Posture)]
    for term in usual:
        term.weight *= _SMOOTH_FORCES if isinstance(term, SmoothForces) and forces is None else effort
    keys = keys_of(reference)
    return Task(
        t.body,
        schedule,
        [cost, *usual, *([] if forces is None else [forces])],
        [*map(_closer, physical_constraints()), *_off_the_ground(reference, schedule.ground)],
        mesh=Mesh(spacing=_SPACING, extra_knots=_flight_knots(reference, schedule), window=_WINDOW),
        name="follow",
        _rough=True,
        sketch=sketch_of(t.body, t.time[keys], t.q[keys]),
    )


def _closer(term: Constraint) -> Constraint:
    """Real feet pass nearer to the floor, and limbs to each other, than those of a synthesis need to."""
    if isinstance(term, NoPenetration):
        return replace(term, clearance=_CLEARANCE)
    return replace(term, gap=_GAP) if isinstance(term, NoSelfCollision) else term


def _off_the_ground(reference: Reference, ground: Terrain) -> list[Constraint]:
    """For the parts besides the feet that come near it, such as a hand that picks something up."""
    t = reference.poses
    links = [link for link in t.body.links if not link.startswith(("foot", "toes"))]
    heights = ground.distance(t.body.positions(t.q[keys_of(reference)], links)).min(axis=0)
    # A link's origin is its upper end, so for a shank it is the knee.
    near = [
        link for link, height in zip(links, heights, strict=True) if height < _NEAR_GROUND * t.body.height
    ]
    return [KeepClear(ground, links=near)] if near else []


def keys_of(reference: Reference) -> Ints:
    """The samples that a task keeps."""
    return spread(len(reference.poses.time), int(reference.poses.time[-1] * _KEY_RATE) + 2)


def near_joints(reference: Reference, say: Floats | float = 1.0) -> FollowMotion:
    """Follows the origin of every link, with a `say` (T,) at each of the reference's samples."""
    t, keys, links = reference.poses, keys_of(reference), list(reference.poses.body.links)
    says = np.outer((say + 0 * t.time)[keys], np.ones(len(links)))
    points = [(link, np.zeros(3)) for link in links]
    return FollowMotion(t.time[keys], t.q[keys], t.a[keys], points, t.body.positions(t.q[keys], links), says)


def _flight_knots(reference: Reference, schedule: ContactSchedule) -> list[float]:
    """Nothing can take up the spline's error in the air."""
    t, knots = reference.poses, []
    events = np.unique([0, *schedule.events(), schedule.duration])
    flying = ~schedule.sample(t.body, (events[1:] + events[:-1]) / 2).matrix.any(axis=1)
    for start, end in zip(events[:-1][flying], events[1:][flying], strict=True):
        knots += np.linspace(start, end, int(np.ceil((end - start) / _IN_FLIGHT)) + 1).tolist()
    return knots
