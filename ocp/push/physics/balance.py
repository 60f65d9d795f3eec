"""One person's step in time: the push, balance recovery, friction and the neighbours' forces."""

from functools import cache

import casadi as ca

from ocp.push.physics import layout, pendulum
from ocp.push.physics.layout import Row
from ocp.push.physics.stance import RATE

FORCES = (
    "push",
    "balance",
    "learned_balance",
    "friction",
    "repulsion",
    "tipping",
    "learned_interaction",
    "gravity",
)
_SPEED_GAIN = 0.4  # 1/s: the paper's 30 N·s/m. Recordings cannot tell it from viscous friction.
_SLIP = 0.04  # m/s, below which dry friction acts as a stiff damper
_ROD_FREQUENCY = 15.0  # rad/s
# The learned forces fade with the shove. So they are zero before a push, and cannot keep anyone moving.
_FADING, _NOTICED = 0.6, 0.05  # s; m/s


def _axes(person: Row) -> ca.SX:
    cosine, sine = ca.vertsplit(person.ahead)
    return ca.blockcat([[cosine, -sine], [sine, cosine]])


def _alert(shove: ca.SX) -> ca.SX:
    return ca.sumsqr(shove) / (ca.sumsqr(shove) + _NOTICED**2)


def _hip(state: Row, person: Row) -> tuple[ca.SX, ca.SX, ca.SX]:
    """In the person's axes: the pelvis over the cart at the start, its move since, and its velocity."""
    standing = person.length * pendulum.rod_direction(ca.vertcat(0, 0, person.lean))[:2]
    rod = pendulum.rod_direction(state.q)[:2]
    velocity = pendulum.hip_jacobian(state.q, state.length)[:2, :] @ state.v + state.length_rate * rod
    return standing, state.length * rod - standing, velocity


def _outside(person: Row, push: Row, contact: ca.SX) -> ca.SX:
    """The push and the neighbours' `contact` force, for one kilogram in the person's axes."""
    return (_axes(person).T @ (push.force + contact) + push.generalized[:2]) / person.mass


@cache
def appearance() -> ca.Function:
    """state, person → what neighbours see"""
    state, person = Row(layout.STATE), Row(layout.PERSON)
    axes, (standing, lean, velocity) = _axes(person), _hip(state, person)
    start = person.origin + axes @ standing
    moving = start + axes @ (state.q[:2] + lean), axes @ velocity, axes @ lean
    seen = ca.vertcat(*moving, start, person.ahead, person.mass, _alert(state.shove), person.parameters)
    return ca.Function("appearance", [state.whole, person.whole], [seen], {"cse": True})


@cache
def sense() -> ca.Function:
    """state, person, push, contact → the balance network's input, along and across the shove"""
    rows = state, person, push, contact = [
        Row(part) for part in (layout.STATE, layout.PERSON, layout.PUSH, layout.CONTACT)
    ]
    shoved = ca.sqrt(ca.sumsqr(state.shove) + 1e-6)
    along = state.shove / shoved
    across = ca.vertcat(-along[1], along[0])
    _, lean, velocity = _hip(state, person)
    motion = ca.horzcat(1.5 * velocity, 10 * lean, state.v[:2]).T
    forces = ca.horzcat(_outside(person, push, 0), _axes(person).T @ contact.repulsion / person.mass).T
    features = ca.vertcat(
        motion @ along,
        ca.asinh(forces @ along / 2),
        2 * shoved,
        _alert(state.shove),
        ca.dot(state.q[:2] + lean, along),
        20 * (state.length / person.length - 1),
        ca.log(person.mass / 80) * 3,
        ca.tanh(ca.sumsqr(_outside(person, push, 0)) * 10),
    )
    sensed = ca.vertcat(features, motion @ across, along, _alert(state.shove))
    return ca.Function("sense", [row.whole for row in rows], [sensed], {"cse": True})


def _step() -> tuple[list[ca.SX], ca.SX, ca.SX]:
    parts = (
        layout.STATE,
        layout.PERSON,
        layout.PUSH,
        layout.CONTACT,
        layout.LEARNED_CONTACT,
        layout.CORRECTION,
    )
    rows = state, person, push, contact, learned, correction = [Row(part) for part in parts]
    q, v, length, physics = state.q, state.v, state.length, person.physics
    on_hip, on_cart = pendulum.hip_jacobian(q, length)[:2, :].T, ca.SX.eye(4)[:, :2]
    own = _axes(person).T / person.mass

    standing = ca.vertcat(0, 0, person.lean)  # people keep the lean they stood with
    # Caught off guard, a person tips over their feet and steps after their body. Only then do they brake.
    off_guard = ca.sumsqr(state.surprise) / (ca.sumsqr(state.surprise) + physics.hard_shove**2)
    _, lean, velocity = _hip(state, person)
    torque = physics.lean_gain * (1 - physics.yielding * off_guard) * (person.lean - q[2:])
    torque -= physics.braking * (1 - off_guard) * ca.vertcat(velocity[0], -velocity[1])
    recovery = ca.vertcat(physics.step_gain * lean, torque)
    forces = {
        "push": on_hip @ (own @ push.force) + push.generalized / person.mass,
        "balance": recovery - pendulum.weight(standing, length),
        "learned_balance": on_hip @ correction.hip + on_cart @ correction.cart,
        "repulsion": on_hip @ (own @ contact.repulsion),
        "tipping": (on_hip - on_cart) @ (own @ contact.couple),
        "learned_interaction": on_hip @ (own @ learned.force) + (on_hip - on_cart) @ (own @ learned.couple),
    }
    friction = physics.viscous_friction + physics.dry_friction / ca.sqrt(ca.sumsqr(v[:2]) + _SLIP**2)
    friction = ca.vertcat(friction, friction, 0, 0)
    damping = ca.vertcat(_SPEED_GAIN, _SPEED_GAIN, physics.lean_damping, physics.lean_damping)
    missing = person.length * (1 + correction.stretch) - length
    lengthening = _ROD_FREQUENCY * (_ROD_FREQUENCY * missing - 2 * state.length_rate)

    # Semi-implicit Euler. The cart is so light that damping has to be taken at the new velocity.
    inertia = pendulum.mass_matrix(q, length)
    total = sum(forces.values()) - pendulum.bias(q, v, length, state.length_rate, lengthening)
    system = ca.sparsify(inertia + ca.diag(damping + friction) / RATE)
    v = ca.ldl_solve(inertia @ v + total / RATE, *ca.ldl(system))
    length_rate = state.length_rate + lengthening / RATE
    received = _outside(person, push, contact.shove) / RATE
    shove = state.shove * (1 - 1 / (_FADING * RATE)) + received
    surprise = state.surprise * (1 - 1 / (physics.recovery_time * RATE)) + received
    after = ca.vertcat(q + v / RATE, v, length + length_rate / RATE, length_rate, shove, surprise)

    forces["balance"] -= damping * v
    forces |= {"friction": -friction * v, "gravity": pendulum.weight(q, length)}
    return [row.whole for row in rows], after, person.mass * ca.vertcat(*(forces[name] for name in FORCES))


@cache
def advance() -> ca.Function:
    """state, person, push, contact, learned contact, correction → the state one frame later"""
    inputs, after, _ = _step()
    return ca.Function("advance", inputs, [after], {"cse": True})


@cache
def explain_step() -> ca.Function:
    """The same inputs → each of `FORCES` in that step, generalized, in N and N·m"""
    inputs, _, forces = _step()
    return ca.Function("forces", inputs, [ca.densify(forces)], {"cse": True})
