"""Builds the manual as a site that works offline. Any warning fails the build.

python docs/tools/build_site.py [FOLDER]    build/site by default
"""

import shutil
import sys
import tempfile
from pathlib import Path

from sources import ROOT, lay_out
from sphinx.cmd.build import build_main


def build(site: Path) -> int:
    """Replace an earlier site in the folder `site`, and return the exit status."""
    if (site / "searchindex.js").exists():
        shutil.rmtree(site)
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch) / "sources"
        lay_out(sources)
        options = ["-q", "-W", "-n", "-c", str(Path(__file__).parent), "-d", str(Path(scratch) / "trees")]
        return build_main([*options, str(sources), str(site)])


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "build/site"
    if status := build(folder):
        sys.exit(status)
    print(f"Open {folder / 'index.html'}")
