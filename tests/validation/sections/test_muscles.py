import pytest

from ocp.validation.sections.energy import energy_section
from ocp.validation.sections.muscles import muscles_section


def test_walking_with_muscles_is_near_the_measured_angles():
    section = muscles_section(None)
    assert [check.passed for check in section.checks] == [True, True]
    assert "emg_perry.csv" in section.left_out[0]


def test_activations_follow_the_emg(data_dir):
    assert next(check for check in muscles_section(data_dir).checks if check.key == "muscles.emg").passed


@pytest.mark.filterwarnings("error")
def test_the_cost_of_speed_loads_and_devices():
    section = energy_section()
    checks = {check.key: check for check in section.checks}
    assert checks.pop("energy.climb").value > 1.4  # a known miss, which the validation shows
    assert [key for key, check in checks.items() if not check.passed] == []
    assert (
        section.figures["energy.two_motors"]
        < section.figures["energy.one_motor"]
        < section.figures["energy.stiff_spring"]
    )
