from dataclasses import replace

import ocp
from ocp.push.experiments.strength import strength_of
from tests.push.made_up_trials import made_up


def test_groups_fall_into_the_thirds_of_the_known_groups():
    known = [made_up(2, 12, speed) for speed in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)] + [made_up(1, 12, 9)] * 5
    found = [strength_of(made_up(2, 12, speed), known) for speed in (0.05, 0.25, 0.3, 0.4, 0.45, 3)]
    assert found == ["weak", "weak", "medium", "medium", "strong", "strong"]


def test_the_label_in_a_files_name_counts_whatever_the_speed(tmp_path):
    trial = made_up(1, 12, 2)
    for name, strength in (("m_01_w", "weak"), ("p_04_m", "medium"), ("m_05_s", "strong")):
        ocp.write(trial.recordings[0], path := tmp_path / f"Tue_06_{name}_X-07.bvh")
        assert strength_of(replace(trial, recordings=(ocp.read(path),)), [trial]) == strength
