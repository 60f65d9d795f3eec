"""Names the code that solves a case, so that results of different code are never mixed."""

import hashlib
from pathlib import Path

import ocp
from ocp.resources import data_file

# Every package that a solve or its outcomes compute with.
SOURCES = (
    "analysis",
    "body",
    "following",
    "formats",
    "identification",
    "motion",
    "nlp",
    "prediction",
    "synthesis",
    "tracking",
    "trajectory",
    "world",
    "api/tracking.py",
    "arrays.py",
    "cache.py",
    "series.py",
    "study/outcomes.py",
    "study/trials/solving.py",
)


def release() -> str:
    """The version and a digest of the body and the solver: in a checkout they change under one version."""
    package, digest = Path(ocp.__file__).parent, hashlib.sha256()
    for source in SOURCES:
        # A source that has moved is read as a file, which fails loudly.
        place = package / source
        for path in sorted(place.rglob("*.py")) if place.is_dir() else [place]:
            digest.update(path.read_bytes())
    for path in sorted(data_file("models").rglob("*.*")):
        digest.update(path.read_bytes())
    return f"{ocp.__version__}+{digest.hexdigest()[:10]}"
