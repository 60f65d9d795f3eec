"""What OpenSim's files have in common: axes, names, and XML."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ocp.arrays import Floats

# Rows are OpenSim's axes in ours: x forward, y up, z to the right. Links' frames are turned likewise.
AXES = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]])


def body_name(link: str) -> str:
    """The feet have the standard models' name, so that one file of loads fits those too."""
    return link.replace("foot", "calcn")


def add(parent: Element, tag: str, name: str | None = None, **properties: object) -> Element:
    """A child with these properties. A property is text, a number, or an array of numbers."""
    element = SubElement(parent, tag, {} if name is None else {"name": name})
    for key, value in properties.items():
        numbers = [] if isinstance(value, str) else np.ravel(np.asarray(value, dtype=float) + 0.0).tolist()
        SubElement(element, key).text = value if isinstance(value, str) else " ".join(map(repr, numbers))
    return element


def new_document() -> Element:
    return Element("OpenSimDocument", Version="40000")


def document_text(document: Element) -> str:
    indent(document)
    return '<?xml version="1.0" encoding="UTF-8" ?>\n' + tostring(document, encoding="unicode") + "\n"


def columns(prefix: str, vectors: Floats) -> dict[str, Floats]:
    """World vectors (T, 3) in OpenSim's axes."""
    return {prefix + axis: column for axis, column in zip("xyz", AXES @ vectors.T, strict=True)}
