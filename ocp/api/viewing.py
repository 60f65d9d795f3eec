"""Shows a recording in the viewer, and any result in a notebook."""

from dataclasses import dataclass
from html import escape
from pathlib import Path

from ocp.api.recordings import AnyRecording, check_not_input, name_of, recording_of
from ocp.errors import InputError, check_whole
from ocp.files.disk import AnyPath, as_path, replacing_file
from ocp.motion import Recording
from ocp.report.pages.recording import recording_page
from ocp.results.description import facts
from ocp.results.folder import write_text


@dataclass(frozen=True, repr=False)
class _Inline:
    _page: str
    _height: int

    def __repr__(self) -> str:
        return "<A page for a notebook. Elsewhere, use ocp.view or the result's save.>"

    def _repr_html_(self) -> str:
        size = f'width="100%" height="{self._height}"'
        return f'<iframe srcdoc="{escape(self._page)}" {size} style="border: 0"></iframe>'


def view(recording: AnyRecording, out: AnyPath | None = None) -> Path:
    """Write one offline page that plays a recording, and return its path.

    Args:
        recording: a recording, a result, or a file with one.
        out: the HTML file. For walk.bvh it is walk.bvh.html in the working directory by default.
    """
    recording = recording_of(recording)
    page = as_path(f"{name_of(recording)}.html" if out is None else out)
    check_not_input(page, recording)
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the page to {page}: its name must end in .html.")
    with replacing_file(page) as draft:
        write_text(draft, _page(recording))
    return page


def show(what: object, *, height: int = 650) -> object:
    """As the last line of a notebook's cell, play a recording or show a result's report. No file is written.

    Each adds about 6 MB to the saved notebook.

    Args:
        what: a recording, or any result.
        height: in pixels.
    """
    height = check_whole("height", height, 100, 10_000)
    report = getattr(what, "_report", None)
    return _Inline(report() if report else _page(recording_of(what)), height)


def _page(recording: Recording) -> str:
    return recording_page(recording, title=name_of(recording), facts=facts(recording))
