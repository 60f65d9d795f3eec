"""Truncated and corrupted C3D files."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocp.errors import InputError
from tests.formats.c3d.c3d_files import DEC, EVENTS, INTEL, MIPS, plate_file, read

WHOLE = [
    plate_file(4, EVENTS, processor=processor, scale=scale, blocks=(2, 5))
    for processor, scale in [(INTEL, -1.0), (DEC, -1.0), (MIPS, 1.0)]
]
whole_files = st.integers(0, len(WHOLE) - 1)


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(whole_files, st.floats(0, 1))
def test_truncation_is_reported(index, share):
    data = WHOLE[index].rstrip(b"\0")
    with pytest.raises(InputError, match=r"cut short|does not begin"):
        read(data[: int(share * (len(data) - 1))])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(
    whole_files,
    st.dictionaries(
        st.integers(0, 23) | st.integers(512, 1400) | st.integers(2048, 3500), st.integers(0, 255), min_size=1
    ),
)
def test_corruption_gives_a_sound_recording_or_an_input_error(index, changes):
    data = bytearray(WHOLE[index])
    for place, byte in changes.items():
        data[place] = byte
    try:
        markers = read(bytes(data))
    except InputError:
        return
    assert len(set(markers.names)) == len(markers.names)
    assert not np.isinf(markers.positions).any()
    assert all(np.isfinite([plate.force, plate.point, plate.moment]).all() for plate in markers.plates)
