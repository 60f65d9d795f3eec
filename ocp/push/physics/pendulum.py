"""The dynamics of an inverted pendulum on a cart whose rod changes length, for one kilogram of body.

With q = (x, y, θ, φ), the point mass is at (x, y, 0) + l (sin θ, -cos θ sin φ, cos θ cos φ), and

    M(q, l) q'' + bias(q, q', l, l', l'') = F.
"""

import casadi as ca

from ocp.body.body import GRAVITY

POINT_MASS = 0.9  # the rest is the cart's


def rod_direction(q: ca.SX) -> ca.SX:
    return ca.vertcat(ca.sin(q[2]), -ca.cos(q[2]) * ca.sin(q[3]), ca.cos(q[2]) * ca.cos(q[3]))


def _rod_jacobian(q: ca.SX) -> ca.SX:
    """(3, 2): how the rod's direction changes with θ and φ."""
    sin_t, cos_t, sin_p, cos_p = ca.sin(q[2]), ca.cos(q[2]), ca.sin(q[3]), ca.cos(q[3])
    return ca.blockcat([[cos_t, 0], [sin_t * sin_p, -cos_t * cos_p], [-sin_t * cos_p, -cos_t * sin_p]])


def hip_jacobian(q: ca.SX, length: ca.SX) -> ca.SX:
    """(3, 4): the point mass's velocity for a rod of fixed length."""
    return ca.sparsify(ca.horzcat(ca.SX.eye(3)[:, :2], length * _rod_jacobian(q)))


def mass_matrix(q: ca.SX, length: ca.SX) -> ca.SX:
    coupling = POINT_MASS * length * _rod_jacobian(q)[:2, :]
    inertia = POINT_MASS * length**2 * ca.diag(ca.vertcat(1, ca.cos(q[2]) ** 2))
    return ca.sparsify(ca.blockcat([[ca.SX.eye(2), coupling], [coupling.T, inertia]]))


def weight(q: ca.SX, length: ca.SX) -> ca.SX:
    """Gravity's generalized force."""
    return -POINT_MASS * GRAVITY * hip_jacobian(q, length)[2, :].T


def bias(q: ca.SX, v: ca.SX, length: ca.SX, rate: ca.SX, acceleration: ca.SX) -> ca.SX:
    """Centrifugal, Coriolis and gravity terms, with those of the rod's own `rate` and `acceleration`."""
    rod, turning = rod_direction(q), _rod_jacobian(q)
    theta, phi, tangent = v[2], v[3], ca.sin(q[2]) * ca.vertcat(0, ca.cos(q[3]), ca.sin(q[3]))
    curving = -(theta**2) * rod + 2 * theta * phi * tangent - phi**2 * ca.vertcat(0, rod[1], rod[2])
    drift = length * curving + 2 * rate * turning @ v[2:] + acceleration * rod
    return POINT_MASS * hip_jacobian(q, length).T @ drift - weight(q, length)
