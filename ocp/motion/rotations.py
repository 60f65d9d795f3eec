"""Directions (..., 3) and rotation matrices (..., 3, 3), over any leading axes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats

X: Floats = np.array([1.0, 0.0, 0.0])
Y: Floats = np.array([0.0, 1.0, 0.0])
Z: Floats = np.array([0.0, 0.0, 1.0])
_TINY = 1e-9


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...i,...i->...", first, second)


def cross(first: Floats, second: Floats) -> Floats:
    """As `np.cross`, which spends most of its time on checks when the arrays are small."""
    x, y, z = first[..., 0], first[..., 1], first[..., 2]
    u, v, w = second[..., 0], second[..., 1], second[..., 2]
    along_x = y * w - z * v
    result = np.empty((*along_x.shape, 3), along_x.dtype)
    result[..., 0], result[..., 1], result[..., 2] = along_x, z * u - x * w, x * v - y * u
    return result


def length(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats, fallback: Floats = Z) -> Floats:
    """`fallback` stands in where a vector has no length."""
    size = length(vectors)[..., None]
    if fallback is Z and size.min(initial=1) > _TINY:  # another fallback may widen the shape
        return vectors / size
    return np.where(size > _TINY, vectors / np.maximum(size, _TINY), fallback)


def degrees_between(first: Floats, second: Floats) -> Floats:
    return np.degrees(np.arccos(np.clip(dot(unit(first), unit(second)), -1, 1)))


def perpendicular(vectors: Floats, axis: Floats) -> Floats:
    """The direction nearest to each vector at right angles to a unit `axis`."""
    across = vectors - dot(vectors, axis)[..., None] * axis
    if np.all(length(across) > _TINY):
        return unit(across)
    return unit(across, unit(cross(axis, X), Y))


def rotate(rotations: Floats, vectors: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", rotations, vectors)


def unrotate(rotations: Floats, vectors: Floats) -> Floats:
    return np.einsum("...ji,...j->...i", rotations, vectors)


def inverse(rotations: Floats) -> Floats:
    return rotations.swapaxes(-1, -2)


def about_z(angles: ArrayLike) -> Floats:
    """Turns about the vertical, to the left for a positive angle."""
    cos, sin = np.cos(angles), np.sin(angles)
    zero = np.zeros_like(cos)
    return np.stack([cos, -sin, zero, sin, cos, zero, zero, zero, zero + 1], axis=-1).reshape(
        *cos.shape, 3, 3
    )


def from_vectors(rotation_vectors: Floats) -> Floats:
    from scipy.spatial.transform import Rotation  # slow to import, and most readers never need it

    matrices = Rotation.from_rotvec(rotation_vectors.reshape(-1, 3)).as_matrix()
    return np.asarray(matrices.reshape(*rotation_vectors.shape, 3))


def to_vectors(rotations: Floats) -> Floats:
    from scipy.spatial.transform import Rotation

    return np.asarray(
        Rotation.from_matrix(rotations.reshape(-1, 3, 3)).as_rotvec().reshape(rotations.shape[:-1])
    )


def to_quaternions(rotations: Floats) -> Floats:
    """(T, ..., 4) as x, y, z, w. Of q and -q, each is the one nearer the frame before, so they blend."""
    # The symmetric matrix 4 q qᵀ is linear in the rotation, and its largest row is the most exact.
    trace, turned = np.trace(rotations, axis1=-2, axis2=-1), inverse(rotations)
    outer = np.empty((*trace.shape, 4, 4))
    outer[..., :3, :3] = rotations + turned + (1 - trace)[..., None, None] * np.eye(3)
    outer[..., 3, :3] = outer[..., :3, 3] = (rotations - turned)[..., [2, 0, 1], [1, 2, 0]]
    outer[..., 3, 3] = 1 + trace
    largest = np.diagonal(outer, axis1=-2, axis2=-1).argmax(axis=-1)
    row = np.take_along_axis(outer, largest[..., None, None], axis=-2)[..., 0, :]
    quaternions = row / np.linalg.norm(row, axis=-1, keepdims=True)
    flips = np.where(dot(quaternions[1:], quaternions[:-1]) < 0, -1.0, 1.0)
    quaternions[1:] *= np.cumprod(flips, axis=0)[..., None]
    return np.asarray(quaternions)


def to_local(world: Floats, parents: Sequence[int]) -> Floats:
    """World rotations (T, J, 3, 3) relative to each joint's parent. A root's stay as they are."""
    above = np.ascontiguousarray(inverse(world[:, parents]))  # a contiguous stack multiplies faster
    above[:, np.less(parents, 0)] = np.eye(3)
    return above @ world


def frame_from_z(z: Floats, near_y: Floats) -> Floats:
    """The frame whose z axis is along `z` and whose y axis is nearest to `near_y`."""
    z = unit(z)
    y = perpendicular(near_y, z)
    return np.stack(np.broadcast_arrays(cross(y, z), y, z), axis=-1)


def frame_from_y(y: Floats, near_z: Floats) -> Floats:
    """The frame whose y axis is along `y` and whose z axis is nearest to `near_z`."""
    y = unit(y, Y)
    return frame_from_z(perpendicular(near_z, y), y)


def swing(vectors: Floats, start: Floats, end: Floats) -> Floats:
    """`vectors` after the shortest rotation that takes the unit vector `start` to `end`."""
    axis, cosine = cross(start, end), dot(start, end)[..., None]
    turned = cross(axis, vectors)
    return vectors + turned + cross(axis, turned) / np.maximum(1 + cosine, _TINY)


def turn(vectors: Floats, rotation_vectors: Floats) -> Floats:
    """`vectors` rotated about `rotation_vectors` by their length in radians."""
    angle, axis = length(rotation_vectors)[..., None], unit(rotation_vectors)
    across = cross(axis, vectors)
    return vectors + np.sin(angle) * across + (1 - np.cos(angle)) * cross(axis, across)


def angle_about(axis: Floats, start: Floats, end: Floats) -> Floats:
    """The signed angle in radians from `start` to `end`, which are at right angles to the unit `axis`."""
    return np.arctan2(dot(cross(start, end), axis), dot(start, end))


def nearest_axis(vector: Floats) -> Floats:
    """The one of ±x, ±y and ±z that is nearest to a single vector."""
    index = int(np.argmax(np.abs(vector)))
    return np.copysign(1.0, vector[index]) * np.eye(3)[index]


def nearest_rotation(matrices: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return left @ right
