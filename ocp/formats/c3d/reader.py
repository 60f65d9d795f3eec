"""A C3D file as markers, force plates and events, in the file's own units and axes."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ocp.arrays import Floats
from ocp.errors import check_number
from ocp.formats.c3d.frames import Analogs, frame_words, read_points
from ocp.formats.c3d.header import Header, read_header
from ocp.formats.c3d.layout import find_layout, first_frame
from ocp.formats.c3d.parameters import BLOCK, ParameterSection, read_parameters
from ocp.formats.c3d.plates import USUAL_HALF_WIDTH, read_plates, read_surfaces, up_axis
from ocp.formats.c3d.segments import has_only_segments, read_segments
from ocp.formats.c3d.units import likely_unit
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.parsing.names import unique_names
from ocp.motion import Event, Markers, Source
from ocp.motion.calibration.units import length_unit, unit_symbol

OUTPUT_KINDS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


# A damaged file holds NaNs and infinities; they end as gaps, notes or errors, not as warnings.
@np.errstate(invalid="ignore", over="ignore")
def read(file: InputFile, options: ReadOptions) -> Markers:
    notes: list[str] = []
    header = read_header(file)
    parameters = _parameters(file, header, notes)
    layout = find_layout(file, header, parameters, notes)
    stated_rate = _stated_rate(header, parameters, notes)
    fps = stated_rate if options.fps is None else check_number("fps", options.fps, *limits.RATES)
    if fps is None:
        raise file.error("it states no usable frame rate; give one with fps.")
    start = (first_frame(header, parameters) - 1) / fps

    unit_name = parameters.text("POINT:UNITS")
    unit = length_unit(unit_name)
    if has_only_segments(header, parameters):  # first, since it checks the count of frames
        segments = read_segments(file, header, parameters, layout.frames, unit, notes)
    words = frame_words(file.data, layout, header.processor)
    points = read_points(words, layout)
    labels = _labels(parameters, layout.points, notes)
    names = _unique(labels, points, notes)
    listed = {label for kind in OUTPUT_KINDS for label in parameters.texts(f"POINT:{kind}")}
    markers = [index for index, label in enumerate(labels) if label not in listed]
    outputs = {names[index]: points[:, index].copy() for index, label in enumerate(labels) if label in listed}
    if outputs:
        notes.append(f"{len(outputs)} points are model outputs, such as angles, and were set apart.")
    positions = points[:, markers]
    _blank_zeros(positions, words[:, 3::4][:, markers], notes)

    if unit_name and unit is None:
        notes.append(f"POINT:UNITS is {unit_name!r}, which is no known length unit.")
    names = [names[index] for index in markers]
    if has_only_segments(header, parameters):
        names, positions, unit = list(unique_names(segments[0], notes)), *segments[1:]
    surfaces = read_surfaces(parameters, positions)
    if unit is None and not np.isfinite(positions).any() and (surface := next(filter(None, surfaces), None)):
        unit = likely_unit(surface.half_size.min(), USUAL_HALF_WIDTH)
        notes.append(f"Length unit: {unit_symbol(unit)}, detected from the force plate's size.")
    analogs = Analogs.of(words, layout, parameters)
    if analogs and len(surfaces) * analogs.stored[..., 0].size > limits.MOST_SAMPLES:
        raise file.error(f"its force plates exceed the limit of {limits.MOST_SAMPLES} samples.")
    plates = read_plates(surfaces, analogs, unit, start, fps, notes)
    return Markers(
        names=tuple(names),
        fps=fps,
        positions=positions,
        start=start,
        plates=plates,
        events=_events(header, parameters, stretch=(stated_rate or fps) / fps),
        source=Source("c3d", str(file.path), unit=unit, up=up_axis(surfaces), notes=tuple(notes)),
        outputs=outputs,
    )


def _parameters(file: InputFile, header: Header, notes: list[str]) -> ParameterSection:
    if header.data_start > len(file.data) and len(file.data) < _stated_parameter_end(file, header):
        raise file.error("the file is cut short within its parameters.")
    stop = len(file.data)
    if _stated_parameter_end(file, header) <= header.data_start > header.parameter_start:
        stop = min(stop, header.data_start)
    parameters = read_parameters(file, header.parameter_start, stop, header.processor)
    if parameters.damaged:
        notes.append("The parameters end in a damaged record; names, plates or events may be missing.")
    return parameters


def _stated_parameter_end(file: InputFile, header: Header) -> int:
    return header.parameter_start + BLOCK * file.data[header.parameter_start + 2]


def _stated_rate(header: Header, parameters: ParameterSection, notes: list[str]) -> float | None:
    stated = (parameters.number("POINT:RATE"), header.rate)
    rates = [rate for rate in stated if rate is not None and limits.is_usable_rate(rate)]
    if not rates:
        return None
    if not math.isclose(rates[0], rates[-1], rel_tol=1e-4):
        notes.append(f"POINT:RATE, {rates[0]:g}, was trusted, though the header says {rates[-1]:g}.")
    return _as_written(rates[0])


def _as_written(single: float) -> float:
    """59.94, not the 59.939998626708984 that a 32-bit float makes of it."""
    return float(str(np.float32(single)))


def _labels(parameters: ParameterSection, points: int, notes: list[str]) -> list[str]:
    labels = (parameters.texts("POINT:LABELS") + [""] * points)[:points]
    if "" in labels:
        notes.append(f"{labels.count('')} points have no label and were named by their number.")
    return [label or f"point{number}" for number, label in enumerate(labels, 1)]


def _unique(labels: list[str], points: Floats, notes: list[str]) -> list[str]:
    """Of a repeated label, the copy seen most keeps it. The others become LABEL_2, LABEL_3 and so on."""
    taken = set(labels)
    uses: Counter[str] = Counter()
    names = list(labels)
    for index in np.argsort(np.isnan(points[..., 0]).sum(axis=0), kind="stable"):
        label = labels[index]
        uses[label] += 1
        if uses[label] > 1:
            while f"{label}_{uses[label]}" in taken:
                uses[label] += 1
            names[index] = f"{label}_{uses[label]}"
            taken.add(names[index])
    if repeated := [label for label, count in uses.items() if count > 1]:
        notes.append(f"Repeated labels were numbered: {', '.join(repeated)}.")
    return names


def _blank_zeros(positions: Floats, residuals: Floats, notes: list[str]) -> None:
    """Some exporters write a hidden marker as (0, 0, 0) with a residual of 0, where -1 is due."""
    zeros = (positions == 0).all(axis=2) & (residuals == 0)
    if zeros.any():
        positions[zeros] = np.nan
        notes.append(f"{zeros.sum()} samples at exactly (0, 0, 0) were read as gaps.")


def _events(header: Header, parameters: ParameterSection, stretch: float) -> tuple[Event, ...]:
    """`stretch` keeps each event on its frame when the frame rate is overridden."""
    stored = parameters.columns("EVENT:TIMES")
    count = parameters.count("EVENT:USED") or len(parameters.texts("EVENT:LABELS"))
    flat = stored.ravel()
    if stored.shape[1] != 2 or (len(stored) == 1 and count == 2):
        # One flat list: minutes and seconds in turn, if there are enough and every other one is whole.
        in_pairs = len(flat) % 2 == 0 and len(flat) >= 2 * count and not (flat[::2] % 1).any()
        stored = flat.reshape(-1, 2) if in_pairs else np.column_stack([np.zeros(flat.size), flat])
    used = stored[: parameters.count("EVENT:USED")]
    times = [60 * float(minutes) + _as_written(seconds) for minutes, seconds in used]
    blanks = [""] * len(times)
    labels, contexts = (parameters.texts(f"EVENT:{key}") + blanks for key in ("LABELS", "CONTEXTS"))
    events = [*map(Event, labels, contexts, times)]
    events += [replace(event, time=_as_written(event.time)) for event in header.events]
    timed = [replace(event, time=event.time * stretch) for event in events if math.isfinite(event.time)]
    return tuple(sorted(timed, key=lambda event: event.time))
