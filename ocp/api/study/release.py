"""Names the code that solves a case, so that results of different code are never mixed."""

import hashlib
from pathlib import Path

import ocp
from ocp.resources import data_file

_SOURCES = ("body/**/*.py", "nlp/**/*.py", "synthesis/**/*.py", "api/study/outcomes.py")


def release() -> str:
    """The version and a digest of the body and the solver: in a checkout they change under one version."""
    package, digest = Path(ocp.__file__).parent, hashlib.sha256()
    sources = sorted(path for pattern in _SOURCES for path in package.glob(pattern) if path.is_file())
    for path in (*sources, *sorted(data_file("models").glob("*.toml"))):
        digest.update(path.read_bytes())
    return f"{ocp.__version__}+{digest.hexdigest()[:10]}"
