"""The body as an OpenSim model, with Pinocchio's masses and the coordinates of motion.mot."""

from xml.etree.ElementTree import Element

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.links import Coordinate, Link, LinkCapsule
from ocp.body.marker_set import marker_set
from ocp.trajectory.opensim.documents import AXES, add, body_name, document_text, new_document

_FREE = 1e4  # OpenSim wants a range for every coordinate
_UPPER_TRIANGLE = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
# As in OpenSim's own models, with axes in its frame.
_PELVIS_TURNS = {"pelvis_tilt": (0, 0, 1), "pelvis_list": (1, 0, 0), "pelvis_rotation": (0, 1, 0)}
_PELVIS_SLIDES = ("pelvis_tx", "pelvis_ty", "pelvis_tz")


def to_osim(body: Body) -> str:
    """It has the markers of an exported C3D, and no muscles."""
    document = new_document()
    model = add(
        document, "Model", "human", gravity=(0, -body.gravity, 0), length_units="meters", force_units="N"
    )
    add(model, "Ground", "ground")
    bodies, joints, markers = (
        add(add(model, tag), "objects") for tag in ("BodySet", "JointSet", "MarkerSet")
    )
    for link in body.links.values():
        _add_body(bodies, link)
        _add_joint(joints, link, body)
    for label, (on, place) in marker_set(body).items():
        add(markers, "Marker", label, socket_parent_frame=_path(on), location=AXES @ place)
    return document_text(document)


def _path(link: str | None) -> str:
    return "/ground" if link is None else f"/bodyset/{body_name(link)}"


def _add_body(bodies: Element, link: Link) -> None:
    inertia = sum((load.inertia for load in link.loads), link.inertia)
    element = add(
        bodies,
        "Body",
        body_name(link.name),
        mass=inertia.mass,
        mass_center=AXES @ inertia.lever,
        inertia=(AXES @ inertia.inertia @ AXES.T)[_UPPER_TRIANGLE],
    )
    frames = add(element, "components")
    for number, capsule in enumerate([*link.shapes, *(load.shape for load in link.loads)], 1):
        _add_shape(frames, f"shape{number}", capsule)


def _add_shape(frames: Element, name: str, capsule: LinkCapsule) -> None:
    """OpenSim draws no capsule, so this is the ellipsoid of its length and width."""
    x, y, z = along = AXES @ (capsule.end - capsule.start)
    frame = add(
        frames,
        "PhysicalOffsetFrame",
        name,
        socket_parent="..",
        translation=AXES @ (capsule.start + capsule.end) / 2,
        orientation=(np.arctan2(z, y), 0, -np.arctan2(x, np.hypot(y, z))),
    )
    radii = (capsule.radius, np.linalg.norm(along) / 2 + capsule.radius, capsule.radius)
    add(add(frame, "attached_geometry"), "Ellipsoid", f"{name}_ellipsoid", socket_frame="..", radii=radii)


def _add_joint(joints: Element, link: Link, body: Body) -> None:
    name = link.joint if link.parent else "ground_pelvis"
    joint = add(
        joints, "CustomJoint", name, socket_parent_frame="centre", socket_child_frame=_path(link.name)
    )
    listed = add(joint, "coordinates")
    by_name = {coordinate.name: coordinate for coordinate in link.coordinates}
    if link.parent:
        turns = {name: AXES @ coordinate.axis for name, coordinate in by_name.items()}
        slides: tuple[str, ...] = ()
    else:
        turns, slides = {name: np.array(axis) for name, axis in _PELVIS_TURNS.items()}, _PELVIS_SLIDES
    for name in (*turns, *slides):
        _add_coordinate(listed, by_name[name], body.leg_length if name == "pelvis_ty" else 0.0)
    parent = {"socket_parent": _path(link.parent), "translation": AXES @ link.origin}
    add(add(joint, "frames"), "PhysicalOffsetFrame", "centre", **parent)

    transform = add(joint, "SpatialTransform")
    for kind, names, axes in (
        ("rotation", [*turns], _three([*turns.values()])),
        ("translation", slides, np.eye(3)),
    ):
        for index, axis in enumerate(axes):
            moved_by = names[index] if index < len(names) else ""
            element = add(transform, "TransformAxis", f"{kind}{index + 1}", coordinates=moved_by, axis=axis)
            if moved_by:
                add(element, "LinearFunction", "function", coefficients=(1, 0))
            else:
                add(element, "Constant", "function", value=0)


def _add_coordinate(listed: Element, coordinate: Coordinate, default: float) -> None:
    """Not clamped, since a tracked joint may pass its usual range."""
    lower, upper = np.clip(coordinate.range, -_FREE, _FREE)
    default = float(np.clip(default, lower, upper))
    add(listed, "Coordinate", coordinate.name, default_value=default, range=(lower, upper), clamped="false")


def _three(axes: list[Floats]) -> list[Floats]:
    """A joint needs three independent axes, even if fewer move."""
    return [*axes, *(spare for spare in np.eye(3) if not any(spare @ axis for axis in axes))]
