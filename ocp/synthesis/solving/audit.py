"""Rechecks a trajectory with Pinocchio at every sample, so between the solver's nodes too."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body import collision
from ocp.body.body import FOOT_POINTS
from ocp.figure import Figure
from ocp.motion.spells import spells
from ocp.synthesis.constraints import Friction, NoPenetration
from ocp.synthesis.constraints.coordinate_limit import CoordinateLimit
from ocp.synthesis.problem.blocks import BoundRows, common_ranges
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.task import Task
from ocp.trajectory.trajectory import Trajectory
from ocp.world.ground import floor_axes, on_floor, on_surfaces
from ocp.world.support_polygon import distance_outside


def audit(trajectory: Trajectory, task: Task) -> list[tuple[Figure, Floats]]:
    """Each figure with its value at every sample.

    A task with an actuated base promises nothing between its nodes, so its figures have no limits.
    """
    t, weight = trajectory, trajectory.body.weight

    def figure(
        name: str, description: str, series: Floats, unit: str, limit: float, rms: bool = False
    ) -> tuple[Figure, Floats]:
        value = np.sqrt(np.mean(series**2)) if rms else max(series.max(), 0.0)
        time = None if rms or value == 0 else float(t.time[series.argmax()])
        return Figure(
            name, description, float(value), unit, None if task.actuated_base else limit, time
        ), series

    force, moment = (100 * np.linalg.norm(part, axis=1) / weight for part in t.unexplained())
    node = Node(t.body, task.contacts, t.time)
    angle, speed, torque = _limit_excess(t, task, node)
    friction = _friction_excess(t, task, node)
    astray = on_surfaces(t.slope, t.contact_names, t.contact_positions - node.contacts.anchors)
    above = np.where(t.in_contact, astray[..., 2], 0)
    sinking = np.maximum(-above.min(axis=1), _sinking(t, task, node))
    overlap = -collision.gaps(t.body, t.q).min(axis=1)
    return [
        figure("slip", "Movement of a point in contact", 1e3 * _slip(t, task), "mm", 5),
        figure("penetration", "Depth below the floor or seat", 1e3 * sinking, "mm", 2),
        figure("hover", "Height of a point in contact", 1e3 * above.max(axis=1), "mm", 5),
        figure("zmp_outside", "ZMP outside the support polygon", 1e3 * _zmp_outside(t), "mm", 5),
        figure("residual_force_rms", "Force left unexplained, RMS", force, "% of body weight", 2, rms=True),
        figure("residual_force_peak", "Force left unexplained, peak", force, "% of body weight", 10),
        figure("residual_moment_peak", "Moment left unexplained, peak", moment, "% of body weight × 1 m", 3),
        figure("friction_excess", "Force outside the friction cone", friction, "N", 0.1),
        figure("range_excess", "Coordinate beyond its limit", angle, "rad or m", 1e-4),
        figure("speed_excess", "Speed beyond its limit", speed, "rad/s or m/s", 1e-3),
        figure("torque_excess", "Torque beyond its limit", torque, "N·m or N", 1e-2),
        figure("self_penetration", "Overlap of limbs and trunk", 1e3 * overlap, "mm", 2),
    ]


def _slip(t: Trajectory, task: Task) -> Floats:
    """At each sample, the furthest that a point in contact is from anywhere it has been in that contact."""
    paths, matrix = t.contact_positions, t.in_contact
    if task.contacts.stride is not None:  # a contact at the start began in the stride before
        paths = np.concatenate([paths[:-1] - on_floor(t.slope, task.contacts.stride), paths])
        matrix = np.concatenate([matrix[:-1], matrix])
    worst = np.zeros(len(paths))
    for positions, touching in zip(paths.swapaxes(0, 1), matrix.T, strict=True):
        for spell in spells(touching):
            for sample in range(spell.start, spell.stop):
                furthest = np.linalg.norm(
                    positions[spell.start : sample + 1] - positions[sample], axis=1
                ).max()
                worst[sample] = max(worst[sample], furthest)
    return worst[-len(t.time) :]


def _sinking(t: Trajectory, task: Task, node: Node) -> Floats:
    """How far the feet are below the floor, or any point below a surface that the task keeps it above."""
    depths, places = [], on_surfaces(t.slope, t.contact_names, t.contact_positions)
    for term in (NoPenetration(), *task.constraints):
        if isinstance(term, NoPenetration):
            heights = places[:, [t.contact_names.index(name) for name in term.names], 2]
            depths.append((term.height - heights.min(axis=1)) * term.applies(node))
    return np.asarray(np.max(depths, axis=0))


def _zmp_outside(t: Trajectory) -> Floats:
    feet = slice(len(FOOT_POINTS))
    along = floor_axes(t.slope)[:, :2]
    zmps, soles = on_floor(t.slope, t.zmp) @ along, t.contact_positions[:, feet] @ along
    samples = zip(zmps, soles, t.in_contact[:, feet], strict=True)
    return np.array(
        [
            distance_outside(zmp, points[touching]) if touching.any() and np.isfinite(zmp).all() else 0.0
            for zmp, points, touching in samples
        ]
    )


def _friction_excess(t: Trajectory, task: Task, node: Node) -> Floats:
    """Against the smallest coefficient that applies at each time, or 1 where none does."""
    grip = np.full(len(t.time), np.nan)
    for term in task.constraints:
        if isinstance(term, Friction):
            grip = np.fmin(grip, np.where(term.applies(node), term.coefficient, np.nan))
    grip = np.nan_to_num(grip, nan=1.0)[:, None]
    forces = on_surfaces(t.slope, t.contact_names, t.contact_forces)
    sideways = np.linalg.norm(forces[..., :2], axis=2)
    return np.asarray((sideways - grip * forces[..., 2]).max(axis=1))


def _limit_excess(t: Trajectory, task: Task, node: Node) -> list[Floats]:
    """How far q, v and tau pass the limits that the task sets."""
    limits = [BoundRows.of(term, node) for term in task.constraints if isinstance(term, CoordinateLimit)]
    allowed = common_ranges(limits, t.time)
    excesses: list[Floats] = []
    for symbols, values in ((node.q, t.q), (node.v, t.v), (node.tau, t.tau)):
        worst = np.zeros(len(t.time))
        for symbol, column in zip(ca.vertsplit(symbols), values.T, strict=True):
            lower, upper = allowed.get(symbol.element_hash(), (-np.inf, np.inf))
            worst = np.maximum(worst, np.maximum(lower - column, column - upper))
        excesses.append(worst)
    return excesses
