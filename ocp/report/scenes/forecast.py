"""Turns several versions of one future into a scene: people and robots, each in one colour, and goals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ocp.arrays import Floats
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS, PARENTS
from ocp.planning.robot import RobotMotion
from ocp.report.drawing import colours
from ocp.report.drawing.skeleton_actor import skeleton_actor
from ocp.report.drawing.stage import Actor, Haze, Solid, Stage, Surface, placements_of
from ocp.report.drawing.viewpoint import azimuth, steady_path

_GOAL_RADIUS, _GOAL_POST_RADIUS = 0.045, 0.005
_ENCLOSED = [
    JOINTS.index(name)
    for name in ("pelvis", "head", "right_wrist", "left_wrist", "right_ankle", "left_ankle")
]
_WIDEST_STILL_VIEW = 8.0  # metres; beyond it the camera follows


@dataclass(frozen=True, eq=False)
class Version:
    """One version of a person or a robot over its own `time`, with its `path` (T, 2) over the floor."""

    actor: Actor
    colour: str
    time: Floats
    path: Floats


@dataclass(frozen=True, eq=False)
class Doubt:
    """Round a forecast's `positions` (T, 21, 3), the `radii` (T, 21) that hold each joint with `probability`,
    and `samples` (N, T, 21, 3) of other futures."""

    positions: Floats
    radii: Floats
    probability: float
    samples: Floats

    @property
    def name(self) -> str:
        return f"{100 * self.probability:g}% regions"


def person(name: str, colour: str, motion: Motion, *, shown: bool = True) -> Version:
    actor = skeleton_actor(motion, np.arange(len(motion.time)))
    return Version(replace(actor, name=name, shown=shown), colour, motion.time, motion.root_positions[:, :2])


def robot(name: str, colour: str, motion: RobotMotion, waiting: Floats, *, shown: bool = True) -> Version:
    """It rests at the earlier times `waiting`. Its path is that of the link that goes furthest."""
    time = np.concatenate([waiting, motion.time])
    q = np.vstack([np.tile(motion.robot.start, (len(waiting), 1)), motion.q])
    motion = RobotMotion(motion.robot, time, q, np.pad(motion.v, ((len(waiting), 0), (0, 0))))
    links, positions = motion.robot.links, motion.link_positions
    solids = [
        Solid(np.array(capsule.start), np.array(capsule.end), capsule.radius, colour, links.index(link))
        for link, capsule in motion.robot.capsules
    ]
    placements = placements_of(positions, motion.link_rotations)
    travel = np.linalg.norm(np.diff(positions, axis=0), axis=-1).sum(axis=0)
    return Version(
        Actor(solids, placements, name, shown), colour, motion.time, positions[:, travel.argmax(), :2]
    )


def stage_forecast(
    versions: Sequence[Version],
    obstacles: Sequence[Solid | Surface],
    goals: Sequence[Floats],
    doubt: Doubt | None,
    opening: float,
) -> Stage:
    """The versions share their frames where they overlap, and the first must be a person."""
    times = np.sort(np.concatenate([version.time for version in versions]))
    time = times[np.diff(times, prepend=-np.inf) > 1e-4]
    # Each is a little thicker than the last, or they would flicker where they coincide.
    actors = [_on_clock(version, time, 1 + 0.03 * order) for order, version in enumerate(versions)]
    legend = [(version.colour, version.actor.name) for version in versions]
    hazes = [] if doubt is None else _hazes(doubt, len(time))
    legend += [(haze.colour, haze.name) for haze in hazes]
    legend += [(colours.GOAL, "Goal")] * bool(goals) + [(colours.OBSTACLE, "Obstacle")] * bool(obstacles)
    everyone = Actor([], np.concatenate([actor.placements for actor in actors], axis=1))
    focus = steady_path(everyone, time)
    scene = Stage(
        time,
        actors,
        focus,
        _from_the_side(versions[0]),
        props=[item for item in obstacles if isinstance(item, Solid)] + [s for at in goals for s in _pin(at)],
        surfaces=[item for item in obstacles if isinstance(item, Surface)],
        legend=legend,
        hazes=hazes,
        opening=opening,
    )
    low, high = scene.bounds()
    return replace(scene, follow=bool((high - low).max() > _WIDEST_STILL_VIEW))


def _hazes(doubt: Doubt, frames: int) -> list[Haze]:
    """The regions of six joints, and the samples as stick figures, in the last of the page's `frames`."""

    def late(values: Floats) -> Floats:
        return np.concatenate([np.full((frames - len(values), *values.shape[1:]), np.nan), values])

    ends = doubt.samples[:, :, 1:]
    bones = np.stack([doubt.samples[:, :, list(PARENTS[1:])], ends, np.full(ends.shape, np.nan)], axis=3)
    sticks = bones.swapaxes(0, 1).reshape(len(doubt.positions), -1, 3)
    centres, radii = late(doubt.positions[:, _ENCLOSED]), late(doubt.radii[:, _ENCLOSED])
    return [
        Haze(doubt.name, colours.REGION, centres, radii),
        Haze("Sampled futures", colours.SAMPLE, late(sticks)),
    ]


def _from_the_side(version: Version) -> float:
    """From the right of someone who walks, so that they cross the picture."""
    travel = (version.path[-1] - version.path[0]) @ [1, 1j]
    return float(np.angle(travel) - np.radians(75)) if abs(travel) > 0.3 else azimuth(version.actor)


def _on_clock(version: Version, time: Floats, thickness: float) -> Actor:
    """In its one colour, and hidden outside its own frames."""
    actor = version.actor
    nearest = np.interp(time, version.time, np.arange(len(version.time))).round().astype(int)
    placements = actor.placements[nearest]
    placements[np.abs(version.time[nearest] - time) > 1e-3, :, :3, 3] = np.nan
    solids = [replace(s, colour=version.colour, radius=s.radius * thickness) for s in actor.solids]
    return replace(actor, solids=solids, placements=placements)


def _pin(goal: Floats) -> list[Solid]:
    """A ball on a post, which shows where over the floor it is."""
    foot = goal * (1, 1, 0)
    return [Solid(goal, goal, _GOAL_RADIUS, colours.GOAL), Solid(foot, goal, _GOAL_POST_RADIUS, colours.GOAL)]
