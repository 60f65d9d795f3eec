"""A standing person who is pushed or let fall, and the ways in which they might come to rest again."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pinocchio as pin

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.body.links import SIDES
from ocp.synthesis.constraints import BoundaryState
from ocp.synthesis.recovery.pendulum import Sketch, Swing, stepping
from ocp.synthesis.recovery.plan import StepPlan
from ocp.synthesis.tasks.common import ankle_offset
from ocp.synthesis.tasks.footfalls import pace_of
from ocp.synthesis.tasks.stance import stance
from ocp.trajectory.trajectory import Trajectory
from ocp.world.contacts import Footstep
from ocp.world.schedule import ContactSchedule

# Where the solver starts from, in seconds for the default body. It chooses the times itself.
_UNLOADING, _SWING, _BOTH, _ROLL = 0.13, 0.27, 0.08, 0.06
_BUSY, _SETTLING = 0.35, 2.1  # after the last landing; from the reaction to rest
_LUNGE = 0.55  # leg lengths; behind so long a step the heel stays up
_STRONGEST, _SURELY = 4.0, 0.05  # m/s; m/s short of the pendulum's limit
_BENT_ANKLE = 0.2  # rad short of its range; in a steeper lean the heels rise


@dataclass(eq=False)
class Standing:
    """`body` leans forward by `lean` (rad), and gains the velocity `kick` (m/s) at the time `kicked`."""

    body: Body
    kick: complex
    kicked: float
    reacts: float
    lean: float = 0.0

    @property
    def knots(self) -> list[float]:
        return []

    @property
    def duration(self) -> float:
        return self.reacts + _SETTLING * pace_of(self.body)

    @cached_property
    def undisturbed(self) -> Trajectory:
        """At rest, held in any lean by a level rope at the pelvis."""
        body, q = self.body, self._pose
        points, centre = body.positions(q, FOOT_POINTS), self._centre
        down = np.array([not (self._heel_rise and name.startswith("heel")) for name in FOOT_POINTS])
        middle = points[down & [not name.startswith("toe") for name in FOOT_POINTS]].mean(axis=0)
        pressure = complex(middle[0] + 0.01 * bool(self._heel_rise), centre.imag) if self.lean else centre
        rope = body.weight * (centre.real - pressure.real) / q[2]
        balance = np.vstack([np.ones(len(points)), points[:, :2].T]) * down
        balance[:, [name.startswith("toe") for name in FOOT_POINTS]] *= 1.0 if self._heel_rise else 0.0
        shares = np.linalg.lstsq(balance, [1, pressure.real, pressure.imag], rcond=None)[0]
        forces = np.outer(shares, [rope, 0, body.weight])
        loads = dict(zip(FOOT_POINTS, forces, strict=True)) | {"pelvis": np.array([-rope, 0, 0])}
        state = q, 0 * q, 0 * q, body.inverse_dynamics(q, 0 * q, 0 * q, loads)
        q, v, a, tau, forces, down = (np.array([one, one]) for one in (*state, forces, down))
        return Trajectory(body, np.array([0, self.duration]), q, v, a, tau, FOOT_POINTS, forces, down)

    def ending(self) -> BoundaryState:
        return BoundaryState(still=True, at=self.duration)

    def plans(self, steps: int, most: float) -> list[StepPlan]:
        orders = [(("right", "left") * 2)[first : first + steps] for first in (0, 1)]
        is_symmetric = abs(self.kick.imag) <= 0.02 * abs(self.kick) and not self.body.conditions
        found = [self._plan(feet, most) for feet in orders[: 1 if is_symmetric or not steps else 2]]
        return sorted(found, key=lambda plan: -plan.margin)

    @cached_property
    def _heel_rise(self) -> float:
        room = min(
            self.body.coordinates[self.body.index(f"ankle_angle{suffix}")].range[1]
            for suffix in SIDES.values()
        )
        return max(self.lean - max(room - _BENT_ANKLE, 0), 0.0)

    @cached_property
    def _pose(self) -> Floats:
        body, q = self.body, stance(self.body, (0.0, 0.0))
        ball = body.positions(q, ["ball_inner_r"])[0]
        q[body.index("pelvis_tilt")] -= self.lean
        for suffix in SIDES.values():
            q[body.index(f"ankle_angle{suffix}")] += self.lean - self._heel_rise
            q[body.index(f"mtp_angle{suffix}")] += self._heel_rise
        q[:3] += ball - body.positions(q, ["ball_inner_r"])[0]
        return q

    @cached_property
    def _centre(self) -> complex:
        return complex(*pin.centerOfMass(self.body.model, self.body.model.createData(), self._pose)[:2])

    def _plan(self, feet: tuple[str, ...], most: float) -> StepPlan:
        pace, swings, speed = pace_of(self.body), list[Swing](), abs(self.kick)
        for side in feet:
            lift = swings[-1].landing + _BOTH * pace if swings else self.reacts + _UNLOADING * pace
            swings.append(Swing(side, lift, lift + _SWING * pace))

        def trial(share: float) -> Sketch:
            times = self.kicked, self.reacts + _UNLOADING / 2, self.duration
            return stepping(self.body, self._centre, share * self.kick, times, swings)

        # From the push that leaves the capture point where it is in upright standing.
        low, high = -3.3 * self._centre.real / speed * bool(self.lean), _STRONGEST / speed
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (middle, high) if trial(middle).is_caught else (low, middle)
        share = min(low - _SURELY / speed * (low > 2 * _SURELY / speed or bool(self.lean)), most)
        sketch = trial(share)
        path = sketch.path + complex(*self._pose[:2]) - self._centre
        keys = {"pelvis_tx": path.real, "pelvis_ty": path.imag}
        if self.lean:
            keys["pelvis_tilt"] = -self.lean * np.clip(1.5 - sketch.times, 0, 1)
        times = sketch.times[::5].tolist()
        keyed = {name: list(zip(times, values[::5].tolist(), strict=True)) for name, values in keys.items()}
        busy = (swings[-1].landing if swings else self.reacts + 0.5 * pace) + _BUSY * pace
        return StepPlan(feet, self._contacts(swings, sketch.places), keyed, share, low, busy)

    def _contacts(self, swings: Sequence[Swing], places: Sequence[complex]) -> ContactSchedule:
        body, roll = self.body, _ROLL * pace_of(self.body)
        down: dict[str, dict[str, Any]] = {
            side: {
                "place": 1j * ankle_offset(body, side),
                "from": 0.0,
                "heel": None if self._heel_rise else 0.0,
                "ball": 0.0,
            }
            for side in ("right", "left")
        }
        footsteps = []

        def finish(side: str, end: float, heel_off: float) -> None:
            own = down[side]
            heel_off = min(heel_off, own.get("heel off", end))
            heel = () if own["heel"] is None or heel_off < own["heel"] + roll / 2 else (own["heel"], heel_off)
            place, forefoot = (own["place"].real, own["place"].imag), (own["ball"], end)
            footsteps.append(
                Footstep(
                    side,
                    place,
                    (own["from"], end),
                    heel=heel,
                    ball=forefoot,
                    toe=forefoot,
                    free=own["from"] > 0,
                )
            )

        for swing, place in zip(swings, places, strict=True):
            other = down["left" if swing.side == "right" else "right"]
            ahead = (place - other["place"]).real / body.leg_length
            is_forward = (place - down[swing.side]["place"]).real > 0.6 * abs(
                place - down[swing.side]["place"]
            )
            finish(swing.side, swing.lift, swing.lift - roll * is_forward)
            if ahead > _LUNGE:
                other["heel off"] = swing.landing - 2 * roll
            heel = None if ahead < -_LUNGE else swing.landing + roll * (not is_forward)
            down[swing.side] = {
                "place": place,
                "from": swing.landing,
                "heel": heel,
                "ball": swing.landing + roll * is_forward,
            }
        for side in down:
            finish(side, self.duration, self.duration)
        return ContactSchedule(self.duration, footsteps)
