from ocp.analysis.bands import compare_gait
from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.figure import Figure
from ocp.report.pages.trajectory import trajectory_page

GOOD = Figure("slip", "Slip of a contact point", 1.25, "mm", 5, 0.3)
BAD = Figure("sinking", "Depth below the floor", 3.5, "mm", 2, None)
UNLIMITED = Figure("residual", "Force on the base", 1234.0, "N", None, None)


def content(trajectory, audit=(), **options):
    page = trajectory_page(trajectory, title="Test", facts={}, audit=audit, **options)
    return page[page.index("<main>") : page.index("</main>")]


def test_the_verdict_counts_only_figures_with_a_limit(stride):
    assert "Audit passed: 1 of 1" in content(stride, [GOOD, UNLIMITED])
    assert "passed" not in content(stride, [UNLIMITED])


def test_a_failed_figure_is_named_at_the_top(stride):
    text = content(stride, [GOOD, BAD])
    assert "Audit failed: sinking" in text
    assert (text.count("✓ passed"), text.count("✗ failed")) == (1, 1)


def test_gait_section_gives_the_raw_rmse_the_tilt_and_the_credit(stride):
    text = content(stride, gait=GaitAnalysis(stride, periodic=True), against_walking=True)
    assert f">{compare_gait(stride, periodic=True)[0].rmse:.1f}°<" in text
    assert all(words in text for words in ("tilted about 10°", "Fukuchi", "Ankle moment"))
    assert "Fukuchi" not in content(stride)


def test_a_walk_without_a_cycle_says_so(side_step):
    assert "no whole gait cycle" in content(side_step, against_walking=True)


def test_a_result_without_contact_forces_says_what_it_shows(unsupported_stride):
    text = content(unsupported_stride, gait=GaitAnalysis(unsupported_stride, periodic=True))
    assert "<h2>Needed force at the ZMP</h2>" in text
    assert "Ankle dorsiflexion" in text
    assert "Ankle moment" not in text


def test_a_long_walk_is_thinned(make_walk):
    walk = make_walk(25)
    assert len(content(walk, gait=GaitAnalysis(walk))) < 2_500_000
