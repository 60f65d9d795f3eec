"""A motion as a strip of stills and as a GIF."""

import math
from os import PathLike

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ocp.arrays import spread
from ocp.report.drawing import colours
from ocp.report.drawing.camera import frame_scene
from ocp.report.drawing.painter import OVERSAMPLING, Painter
from ocp.report.scenes.trajectory import stage
from ocp.trajectory.trajectory import Trajectory

_STILLS = 8
_STRIP_HEIGHT, _GIF_HEIGHT = 420, 360
_GIF_TICK = 0.01  # a GIF counts time in hundredths of a second
_TICKS_PER_FRAME = 4
_MOST_GIF_FRAMES = 300


def frame_strip(trajectory: Trajectory, path: str | PathLike[str]) -> None:
    """Write a PNG of stills side by side, evenly spaced from the start to the end."""
    scene = stage(trajectory, spread(len(trajectory.time), _STILLS))
    painter = Painter(scene, frame_scene(scene, OVERSAMPLING * _STRIP_HEIGHT, margin=0.2, follow=True))
    stills = [painter.paint(frame) for frame in range(len(scene.time))]

    gap, caption = 6, 56
    pitch = stills[0].width + gap
    width, height = max(pitch * len(stills) + gap, 720), _STRIP_HEIGHT + caption
    strip = Image.new("RGB", (width, height), colours.BACKGROUND)
    draw, font = ImageDraw.Draw(strip), ImageFont.load_default(15)
    for column, (still, time) in enumerate(zip(stills, scene.time, strict=True)):
        left = gap + column * pitch
        strip.paste(still, (left, height - caption - still.height))
        draw.text((left + still.width / 2, height - 36), f"{time:.2f} s", colours.INK, font, "ms")
    left = 2 * gap
    for colour, meaning in scene.legend:
        draw.rectangle((left, height - 20, left + 9, height - 11), colour)
        draw.text((left + 15, height - 10), meaning, colour, font, "ls")
        left += 35 + round(draw.textlength(meaning, font))
    strip.save(path, "PNG", compress_level=3)


def animation(trajectory: Trajectory, path: str | PathLike[str]) -> None:
    """Write a looping GIF in real time, at 25 frames a second; fewer if the motion lasts over 12 s."""
    ticks = max(1, round((trajectory.time[-1] - trajectory.time[0]) / _GIF_TICK))
    step = max(_TICKS_PER_FRAME, math.ceil(ticks / _MOST_GIF_FRAMES))
    # Browsers show a frame of one tick for ten, so such a remainder goes to the frame before it.
    starts = np.arange(0, max(1, ticks - 1), step)
    scene = stage(trajectory, (starts * _GIF_TICK * trajectory.fps).round().astype(int))
    painter = Painter(scene, frame_scene(scene, OVERSAMPLING * _GIF_HEIGHT, margin=0.6))

    first, *rest = painter.film()
    milliseconds = (10 * np.diff(starts, append=ticks)).tolist()
    duration = milliseconds if rest else milliseconds[0]
    first.save(path, "GIF", save_all=True, append_images=rest, duration=duration, loop=0, optimize=False)
