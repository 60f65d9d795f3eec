"""Turns a push into a scene: bodies, their pendulums, an arrow for each push, and any recording."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.motion import Motion
from ocp.motion.rotations import X, Y, Z, frame_from_z
from ocp.push.physics.simulation import Simulation
from ocp.push.physics.stance import RATE
from ocp.report.drawing import colours
from ocp.report.drawing.skeleton_actor import skeleton_actor
from ocp.report.drawing.stage import Actor, Arrow, Solid, Stage, placements_of

_BODIES, _PENDULUMS, _RECORDED = "Bodies", "Pendulums", "Recorded"
_MOST_POSES = 90_000  # frames times parts, at 45 bytes each
_PARTS_OF_BODY, _PARTS_OF_PENDULUM = 21, 3
_FEWEST_FRAMES, _MOST_ARROW_FRAMES = 12, 10
_ABOVE_PELVIS, _BEHIND = 0.35, 0.08  # m, where an arrow ends
_WIDEST_STILL_VIEW = 12.0  # m; beyond it the camera stays with the person pushed


def stage_push(
    motions: Sequence[Motion],
    simulation: Simulation,
    recorded: Sequence[Motion],
    pushes: Sequence[Mapping[str, Any]],
    headings: Sequence[float],
    shown: Sequence[int],
) -> Stage:
    """Everyone has a pendulum, and those `shown` have a body too. `pushes` are as in summary.json."""
    parts = _PARTS_OF_BODY * len(shown) * (2 if recorded else 1) + _PARTS_OF_PENDULUM * len(motions)
    frames = _frames(len(simulation.time), max(_MOST_POSES // parts, _FEWEST_FRAMES), pushes)
    time, carts, hips = simulation.time[frames], simulation.pendulums.carts, simulation.pendulums.hips
    actors = [replace(skeleton_actor(motions[index], frames), name=_BODIES) for index in shown]
    actors += [_pendulum(carts[frames, n], hips[frames, n], heading) for n, heading in enumerate(headings)]
    legend = [(colours.TRUNK, _BODIES), (colours.PENDULUM, _PENDULUMS)]
    if recorded:
        actors += [_ghost(recorded[index], frames) for index in shown]
        legend.append((colours.TRUTH, _RECORDED))
    arrows = [_arrow(push, time, hips[frames, push["person"]]) for push in pushes]
    first, along = (pushes[0]["person"], pushes[0]["direction"]) if pushes else (0, headings[0])
    follow = bool(np.ptp(hips[..., :2], axis=(0, 1)).max() > _WIDEST_STILL_VIEW)
    # People who stand abreast hide each other from the side, so the camera rises and backs away.
    width = np.ptp(hips[0, :, :2] @ (-np.sin(along), np.cos(along)))
    crowded = float(min(width / 2, 1))
    return Stage(
        time,
        actors,
        hips[frames, first, :2],
        along - np.radians(120),
        arrows=arrows,
        legend=legend + [(colours.PUSH, "Push")] * bool(pushes),
        follow=follow,
        elevation=0.22 + 0.3 * crowded,
        zoom=-1.2 if follow else -0.1 - 0.35 * crowded,
    )


def _frames(count: int, most: int, pushes: Sequence[Mapping[str, Any]]) -> Ints:
    """At 30 Hz or less, and closer together early on, when people move fastest."""
    even = np.linspace(0, 1, min(count // 2 + 1, most))
    spread = (count - 1) * (even if most > count // 2 else (even + 2 * even**3) / 3)
    # A short push could fall between two frames.
    during = [(push["start"] + push["duration"] / 2) * RATE for push in pushes[:_MOST_ARROW_FRAMES]]
    return np.unique(np.minimum(np.round([*spread, *during]), count - 1).astype(int))


def _pendulum(cart: Floats, hip: Floats, heading: float) -> Actor:
    """Solids are rigid, so the rod is two that slide into each other."""
    ahead, left = np.cos(heading) * X + np.sin(heading) * Y, np.cos(heading) * Y - np.sin(heading) * X
    half, here = 0.62 * np.linalg.norm(hip[0] - cart[0]) * Z, np.zeros(3)
    placements = placements_of(np.stack([cart, cart, hip], axis=1), np.eye(3))
    placements[:, 1:, :3, :3] = frame_from_z(hip - cart, np.broadcast_to(left, cart.shape))[:, None]
    solids = [
        Solid(-0.08 * ahead, 0.08 * ahead, 0.04, colours.PENDULUM, 0),
        Solid(here, half, 0.012, colours.PENDULUM, 1),
        Solid(here, -half, 0.014, colours.PENDULUM, 2),
        Solid(here, here, 0.055, colours.PENDULUM, 2),
    ]
    return Actor(solids, placements, _PENDULUMS)


def _ghost(motion: Motion, frames: Ints) -> Actor:
    """Thin and in one colour, and hidden once the recording is over."""
    last = len(motion.time) - 1
    actor = skeleton_actor(motion, np.minimum(frames, last))
    actor.placements[frames > last, :, :3, 3] = np.nan
    solids = [replace(solid, colour=colours.TRUTH, radius=0.7 * solid.radius) for solid in actor.solids]
    return Actor(solids, actor.placements, _RECORDED)


def _arrow(push: Mapping[str, Any], time: Floats, hip: Floats) -> Arrow:
    """It points at the trunk while the push lasts, and is longer for a larger impulse."""
    along = np.array([np.cos(push["direction"]), np.sin(push["direction"]), 0])
    vector = min(0.05 * np.sqrt(push["impulse"]), 1.0) * along
    acting = (time >= push["start"]) & (time <= push["start"] + push["duration"])
    return Arrow(hip + _ABOVE_PELVIS * Z - _BEHIND * along - vector, acting[:, None] * vector, colours.PUSH)
