"""Footprints as variables: each free one slides along its surface and turns about that surface's normal."""

from collections.abc import Mapping
from dataclasses import replace

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import foot_points
from ocp.body.links import SIDES
from ocp.synthesis.problem.node import Node, data_of
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.contacts import footprint_of
from ocp.world.footprint import leeway
from ocp.world.schedule import ContactSchedule, nearest_steps

_TURN, _TURN_ON_A_STEP = 0.6, 0.08  # rad


def _name(side: str) -> str:
    return f"footprint{SIDES[side]}"


def _free_sides(schedule: ContactSchedule) -> list[str]:
    return [side for side in SIDES if any(step.free and step.side == side for step in schedule.footsteps)]


def footprint_sets(body: Body, schedule: ContactSchedule) -> list[VariableSet]:
    """How far each footstep moves along the two axes of its surface, in metres, and turns, in radians."""
    sets = []
    for side in _free_sides(schedule):
        limits = []
        for step in (step for step in schedule.footsteps if step.side == side):
            least, most = leeway(footprint_of(step, body, schedule.ground), schedule.ground)
            turn = _TURN if min(*-least, *most) > 0.1 else _TURN_ON_A_STEP
            limits.append(step.free * np.array([[*least, -turn], [*most, turn]]))
        lower, upper = np.swapaxes(limits, 0, 1)
        sets.append(VariableSet(_name(side), 3, kind=f"{side} steps", lower=lower, upper=upper))
    return sets


def anchor_shifts(node: Node) -> ca.SX:
    """How far (3 C,) each contact's place is from where the schedule has it."""
    schedule, contacts = node.schedule, node.contacts
    shifts = ca.SX(3, len(contacts.names))
    for side in _free_sides(schedule):
        steps = [step for step in schedule.footsteps if step.side == side]
        soles = [footprint_of(step, node.body, schedule.ground) for step in steps]
        nearest = nearest_steps(schedule, side, node.times)
        along = np.array([sole.axes[:, :2].T for sole in soles])[nearest]
        levers = np.array([(sole.points - sole.centre) @ sole.axes[:, :2] for sole in soles])[nearest]
        move, turn = node.variable(_name(side))[:2], node.variable(_name(side))[2]
        turning = ca.blockcat([[ca.cos(turn) - 1, -ca.sin(turn)], [ca.sin(turn), ca.cos(turn) - 1]])
        flat = turning @ ca.reshape(data_of(node, levers), 2, -1) + ca.repmat(move, 1, levers.shape[1])
        columns = [contacts.names.index(point) for point in foot_points(side)]
        shifts[:, columns] = ca.reshape(data_of(node, along), 3, 2) @ flat
    return ca.vec(shifts)


def settled(body: Body, schedule: ContactSchedule, moves: Mapping[str, Floats]) -> ContactSchedule:
    """The schedule with its free footsteps fixed where `moves`, the sets' values by name, put them."""
    steps, rows = [], {side: iter(moves.get(_name(side), ())) for side in SIDES}
    for step in schedule.footsteps:
        move = next(rows[step.side], np.zeros(3))
        if step.free:
            x, y = (
                step.position + footprint_of(step, body, schedule.ground).axes[:2, :2] @ move[:2]
            ).tolist()
            step = replace(step, position=(x, y), heading=step.heading + float(move[2]), free=False)
        steps.append(step)
    return replace(schedule, footsteps=steps)


def without_footprints(variables: Mapping[str, Floats]) -> dict[str, Floats]:
    """A result has its footprints in the feet themselves."""
    return {name: values for name, values in variables.items() if name not in map(_name, SIDES)}
