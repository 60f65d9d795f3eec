"""The contact forces and the outside forces as OpenSim's external loads."""

from pathlib import Path

import numpy as np

from ocp.body.links import SIDES
from ocp.body.volume import link_of
from ocp.formats.tables.mot import write_mot
from ocp.trajectory.opensim.documents import add, body_name, columns, document_text, new_document
from ocp.trajectory.resultants import contact_groups, resultant
from ocp.trajectory.trajectory import Trajectory, foot_columns

FORCES, LOADS = "ground_forces.mot", "external_loads.xml"


def write_loads(trajectory: Trajectory, folder: Path) -> None:
    """Each foot's whole load acts on its heel bone, as is usual.

    That alone would leave the toe joint unloaded. So two opposite couples hand the toes their share.
    """
    table, document = {"time": trajectory.time}, new_document()
    loads = add(document, "ExternalLoads", "external_loads")
    objects = add(loads, "objects")
    add(loads, "datafile").text = FORCES

    def apply(name: str, link: str, **identifiers: str) -> None:
        frames = {"force_expressed_in_body": "ground", "point_expressed_in_body": "ground"}
        add(objects, "ExternalForce", name, applied_to_body=body_name(link), **frames, **identifiers)

    for link, contacts in contact_groups(trajectory).items():
        load = resultant(trajectory, contacts, link)
        stem = f"{link[-1]}_ground" if link.startswith("foot") else link
        force, point, torque = f"{stem}_force_v", f"{stem}_force_p", f"{stem}_torque_"
        table |= columns(force, load.force) | columns(point, load.point) | columns(torque, load.moment)
        apply(f"{stem}_load", link, force_identifier=force, point_identifier=point, torque_identifier=torque)

    for name, outside in trajectory.external.items():
        place, stem = trajectory.body.positions(trajectory.q, [name])[:, 0], f"outside_{name}_force"
        table |= columns(f"{stem}_v", outside) | columns(f"{stem}_p", place)
        apply(
            stem, link_of(trajectory.body, name), force_identifier=f"{stem}_v", point_identifier=f"{stem}_p"
        )

    for side, suffix in SIDES.items():
        points, toes = trajectory.contact_positions, foot_columns(trajectory, side, ("toe",))
        hinge = points[:, foot_columns(trajectory, side, ("ball",))].mean(axis=1, keepdims=True)
        couple = np.cross(points[:, toes] - hinge, trajectory.contact_forces[:, toes]).sum(axis=1)
        for link, sign in ((f"toes{suffix}", 1), (f"foot{suffix}", -1)):
            name = f"{body_name(link)}_couple"
            table |= columns(f"{name}_m", sign * couple)
            apply(name, link, torque_identifier=f"{name}_m")

    write_mot(table, folder / FORCES)
    (folder / LOADS).write_text(document_text(document), encoding="utf-8")
