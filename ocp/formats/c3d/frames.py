"""The points and analog channels in the frames.

ezc3d decodes the points. It trusts every count in a file, knows no MIPS numbers and takes far more
memory than the data, so it never sees the user's bytes: it gets small, clean Intel copies of them.
"""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocp.arrays import Floats
from ocp.formats.c3d.encoding import LONGEST_LIST, encode
from ocp.formats.c3d.layout import FULL_WORD, Layout
from ocp.formats.c3d.parameters import ParameterSection
from ocp.formats.c3d.processor import Processor

MOST_FRAMES_A_COPY = 2_000


def frame_words(data: bytes, layout: Layout, processor: Processor) -> NDArray[Any]:
    """The stored numbers, one row a frame."""
    decode = processor.floats if layout.scale < 0 else processor.integers
    return decode(memoryview(data)[layout.start : layout.end]).reshape(layout.frames, layout.frame_words)


def read_points(words: NDArray[Any], layout: Layout) -> Floats:
    """Positions (frames, points, 3), NaN where a point was not seen."""
    samples = words[:, : 4 * layout.points].reshape(layout.frames, layout.points, 4)
    positions = np.empty((layout.frames, layout.points, 3))
    with tempfile.TemporaryDirectory() as folder:
        for frame in range(0, layout.frames, MOST_FRAMES_A_COPY):
            for point in range(0, layout.points, LONGEST_LIST):
                piece = np.s_[frame : frame + MOST_FRAMES_A_COPY, point : point + LONGEST_LIST]
                positions[piece] = _decode(samples[piece], layout.scale, Path(folder) / "clean.c3d")
    positions[~np.isfinite(positions).all(axis=2)] = np.nan
    return positions


def _decode(samples: NDArray[Any], scale: float, path: Path) -> Floats:
    import ezc3d

    points = samples.shape[1]
    clean = samples.copy()
    # The fourth word is an integer even when stored as a float, where -1 may come out as 65535.
    residual = np.trunc(samples[..., 3].astype(float))
    clean[..., 3] = np.where((residual < 0) | (residual == FULL_WORD), -1, 1)
    labels = {"POINT:LABELS": [str(number) for number in range(points)]}
    path.write_bytes(encode(clean, Layout(0, points, 0, scale), 100.0, 1, labels))
    return np.asarray(ezc3d.ezc3d.c3d(str(path)).get_points())[:3].T


@dataclass(frozen=True)
class Analogs:
    """`stored` is (frames, samples in a frame, channels)."""

    stored: NDArray[Any]
    parameters: ParameterSection

    @classmethod
    def of(cls, words: NDArray[Any], layout: Layout, parameters: ParameterSection) -> "Analogs | None":
        channels = parameters.count("ANALOG:USED")
        if not channels or not layout.analog_words or layout.analog_words % channels:
            return None
        return cls(words[:, 4 * layout.points :].reshape(layout.frames, -1, channels), parameters)

    def read(self, channels: NDArray[np.int_]) -> Floats:
        """(raw - OFFSET) * SCALE * GEN_SCALE as (samples, channels), for channels counted from 0."""
        raw = self.stored[:, :, channels].reshape(-1, len(channels)).astype(float)
        offsets = self._per_channel("ANALOG:OFFSET", 0.0)[channels]
        stated = self.parameters.text("ANALOG:FORMAT").upper()
        # With no FORMAT, an offset in the middle of the unsigned range gives a 16-bit converter away.
        unsigned = np.full(len(channels), stated == "UNSIGNED") if stated else np.abs(offsets) > 30_000
        offsets = np.where(unsigned, offsets % 2**16, offsets)
        if self.stored.dtype.kind == "i":
            raw = np.where(unsigned, raw % 2**16, raw)
        general = self.parameters.number("ANALOG:GEN_SCALE")
        scales = self._per_channel("ANALOG:SCALE", 1.0)[channels] * (1.0 if general is None else general)
        return (raw - offsets) * scales

    def unit(self, channel: int) -> str:
        units = self.parameters.texts("ANALOG:UNITS")
        return units[channel] if channel < len(units) else ""

    def _per_channel(self, key: str, default: float) -> Floats:
        return np.concatenate([self.parameters.numbers(key), np.full(self.stored.shape[2], default)])
