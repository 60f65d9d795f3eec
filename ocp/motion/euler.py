"""Euler angles to rotations, and back without jumps, for the formats that store rotations that way."""

import numpy as np

from ocp.arrays import Floats

# The third angle is set to zero within this many radians of gimbal lock.
_LOCK = 1e-7


def euler_matrices(angles: Floats, order: str) -> Floats:
    """Rotations (..., 3, 3) from radians (..., N) about N moving axes: "ZX" is Rz Rx, and "" no turn.

    Several times faster than SciPy, which goes through quaternions.
    """
    columns = np.zeros((3, 3, *angles.shape[:-1]))
    columns[range(3), range(3)] = 1
    for place, axis in enumerate(order):
        # One tangent of the half angle costs far less than a sine and a cosine.
        tangent = np.tan(0.5 * angles[..., place])
        cosine = 2 / (1 + tangent * tangent)
        sine = tangent * cosine
        cosine -= 1
        one, two = (("XYZ".index(axis) + step) % 3 for step in (1, 2))
        first, second = columns[one], columns[two]
        if place == 0:
            first[one], first[two], second[one], second[two] = cosine, sine, -sine, cosine
            continue
        carried = sine * first
        first *= cosine
        first += sine * second
        second *= cosine
        second -= carried
    return np.moveaxis(columns, (0, 1), (-1, -2))


def principal_angles(matrices: Floats, order: str) -> Floats:
    """Radians (..., 3) of rotations (..., 3, 3) about three different moving axes, such as "ZYX"."""
    i, j, k = map("XYZ".index, order)
    sign = 1 if (j - i) % 3 == 1 else -1
    row, across = matrices[..., i, :], np.hypot(matrices[..., i, i], matrices[..., i, j])
    third = np.where(across > _LOCK, np.arctan2(-sign * row[..., j], row[..., i]), 0)
    # Taking the third turn off first keeps the other two exact near the lock.
    column = (matrices @ euler_matrices(-third[..., None], order[2]))[..., j]
    first = np.arctan2(sign * column[..., k], column[..., j])
    return np.stack([first, np.arctan2(sign * row[..., k], across), third], axis=-1)


def continuous_angles(matrices: Floats, order: str) -> Floats:
    """Radians (T, J, 3) of rotations (T, J, 3, 3): of all equivalent angles, those nearest the last frame's.

    Programs interpolate the angles between frames, so a jump of 180° or 360° shows as a spinning limb.
    """
    angles = principal_angles(matrices, order)
    for frame in range(1, len(angles)):
        previous, current = angles[frame - 1], angles[frame]
        for joint in np.flatnonzero(np.pi / 2 - np.abs(current[:, 1]) <= _LOCK):
            # The first and third axes coincide: hold the third angle and let the first do the turning.
            held = euler_matrices(previous[joint, 2:], order[2])
            current[joint] = principal_angles(matrices[frame, joint] @ held.T, order)
            current[joint, 2] += previous[joint, 2]
        equivalent = np.stack([current, np.pi + current * (1, -1, 1)])
        steps = (equivalent - previous + np.pi) % (2 * np.pi) - np.pi
        nearest = np.linalg.norm(steps, axis=-1).argmin(axis=0)
        angles[frame] = previous + steps[nearest, np.arange(len(nearest))]
    return angles
