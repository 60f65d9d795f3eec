"""Shows a recording in the viewer."""

from pathlib import Path

from ocp.api.description import facts
from ocp.api.recordings import check_not_input, read
from ocp.errors import InputError
from ocp.formats.disk import AnyPath, as_path, replacing_file
from ocp.formats.input_file import uncompressed_name
from ocp.motion import Recording
from ocp.motion.calibration import Overrides, calibrate
from ocp.report.recording_page import recording_page


def view(recording: Recording | AnyPath, out: AnyPath | None = None) -> Path:
    """Write one offline page that plays a recording, or the file with one, and return its path.

    For walk.bvh that is walk.bvh.html in the working directory, unless `out` is given.
    """
    if not isinstance(recording, Recording):
        recording = read(recording)
    source = recording.source
    if source is not None and not source.converted:
        recording = calibrate(recording, Overrides(source.unit, source.up, source.floor))
    name = uncompressed_name(Path(source.path)) if source and source.path else "recording"
    page = as_path(f"{name}.html" if out is None else out)
    check_not_input(page, recording)
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the page to {page}: its name must end in .html.")
    with replacing_file(page) as draft:
        html = recording_page(recording, title=name, facts=facts(recording))
        # A file's name may hold bytes that are not text.
        draft.write_text(html, encoding="utf-8", errors="replace")
    return page
