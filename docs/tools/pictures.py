"""Three kinds of picture of one size: painted motions, a report's 3-D viewer, and curves."""

import io
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont, ImageOps
from playwright.sync_api import sync_playwright

import ocp
from ocp.report.drawing import colours
from ocp.report.drawing.camera import frame_scene
from ocp.report.drawing.painter import OVERSAMPLING, Painter
from ocp.report.scenes.trajectory import stage

SIZE = (360, 240)
FPS = 12.5
Frames = list[Image.Image]
_CAPTION = 22  # pixels
_VIEWER_FRAMES = 20
_SCRUB = """([share, zoom]) => {
    const scrub = document.querySelector('.scrub'), lens = document.querySelector('.zoom');
    delete document.querySelector('.viewer').dataset.drawn;
    lens.value = zoom;
    scrub.value = +scrub.min + share * (scrub.max - scrub.min);
    scrub.dispatchEvent(new Event('input', {bubbles: true}));
}"""


def painted(
    results: Mapping[str, ocp.Result],
    size: tuple[int, int] = SIZE,
    fps: float = FPS,
    seconds: float | None = None,
) -> Frames:
    """Results side by side over their names, for `seconds` or as long as the longest lasts."""
    seconds = seconds or max(np.ptp(result.time) for result in results.values())
    time = np.arange(0, seconds, 1 / fps)
    width, height = size[0] // len(results), size[1] - _CAPTION * any(results)
    frames = [Image.new("RGB", size, colours.BACKGROUND) for _ in time]
    for column, (name, result) in enumerate(results.items()):
        # Each plays a whole number of times, so that the animation loops.
        share = time / seconds * max(1, round(seconds / np.ptp(result.time))) % 1
        scene = stage(result, (share * (len(result.time) - 1)).round().astype(int))
        camera = frame_scene(scene, OVERSAMPLING * height, margin=2, follow=True)
        painter = Painter(scene, camera)
        for index, frame in enumerate(frames):
            frame.paste(ImageOps.fit(painter.paint(index), (width, height)), (column * width, 0))
            place = (column + 0.5) * width, size[1] - 6
            ImageDraw.Draw(frame).text(place, name, colours.INK, ImageFont.load_default(14), "ms")
    return frames


def viewed(what: Any, *, zoom: float = 0.05, still: float | None = None) -> Frames:
    """The viewer of a result or a recording as it plays, or `still` at that share of its time."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        out = Path(folder) / "shown"
        file = what.save(out) / "report.html" if hasattr(what, "save") else ocp.view(what, f"{out}.html")
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=[
                "--use-angle=swiftshader",
                "--enable-unsafe-swiftshader",
                "--disable-background-networking",
            ],
        )
        page = browser.new_page(viewport={"width": 760, "height": 700})
        page.goto(file.as_uri())
        page.wait_for_selector(".viewer[data-drawn]")
        frames = []
        for share in np.linspace(0, 1, _VIEWER_FRAMES) if still is None else [still]:
            page.evaluate(_SCRUB, [share, zoom])
            page.wait_for_selector(".viewer[data-drawn]")
            shot = Image.open(io.BytesIO(page.locator("canvas").first.screenshot())).convert("RGB")
            frames.append(ImageOps.fit(shot, SIZE, Image.Resampling.LANCZOS))
        return frames + frames[-1:] * (8 if still is None else 0)


def plotted(curves: Mapping[str, Sequence[ArrayLike]], x: str, y: str, marker: str = "") -> Frames:
    """Named curves, each an x and a y, with the axes' labels."""
    figure = Figure(figsize=(4.2, 2.8), dpi=200, layout="constrained")
    axes = figure.subplots()
    for name, curve in curves.items():
        axes.plot(*curve, marker=marker, label=name)
    axes.set(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    if len(curves) > 1:
        axes.legend(frameon=False)
    figure.savefig(file := io.BytesIO(), format="png")
    return [Image.open(file).convert("RGB").resize((2 * SIZE[0], 2 * SIZE[1]), Image.Resampling.LANCZOS)]


def save(frames: Frames, path: Path, fps: float = FPS) -> None:
    """Write a WebP, or a GIF in one palette, that loops if there are several frames."""
    if path.suffix == ".gif":
        sample = Image.fromarray(np.vstack([np.asarray(frame) for frame in frames[::10]]))
        palette = sample.quantize(96, Image.Quantize.MAXCOVERAGE, kmeans=3)
        frames = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    first, *rest = frames
    first.save(path, save_all=True, append_images=rest, duration=round(1000 / fps), loop=0, quality=60)
