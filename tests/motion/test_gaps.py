import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ocp
from ocp.motion import Source
from ocp.motion.gaps import missing, with_gaps_filled


def test_only_short_inner_gaps_are_filled():
    whole = np.sin(np.arange(100)[:, None, None] / 20 + np.arange(6).reshape(2, 3))
    positions = whole.copy()
    for gap in (slice(0, 2), slice(10, 15), slice(30, 36), slice(99, 100)):
        positions[gap, 0] = np.nan
    markers = ocp.Markers(("a", "b"), 100, positions, source=Source("trc"))
    filled = with_gaps_filled(markers, 0.05)
    assert_array_equal(np.flatnonzero(missing(filled)[:, 0]), [0, 1, *range(30, 36), 99])
    assert_allclose(filled.positions[2:30], whole[2:30], atol=1e-4)
    assert missing(markers).sum() == 14
    assert filled.source.notes == ("Gaps of up to 0.05 s filled: 1. Samples still missing: 9.",)


def test_a_table_is_filled_on_its_own_uneven_clock():
    values = np.array([[0], [np.nan], [8.0]])
    assert with_gaps_filled(ocp.Table(("a",), np.array([0, 1, 4.0]), values), 3).values[1] == pytest.approx(2)
    with pytest.raises(ocp.InputError, match="times do not rise"):
        with_gaps_filled(ocp.Table(("a",), np.array([0, 0, 4.0]), values), 3)
