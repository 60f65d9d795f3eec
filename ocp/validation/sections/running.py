"""The default run over measured running."""

import numpy as np

from ocp.analysis.comparison import Comparison
from ocp.analysis.gait.norms import band_file
from ocp.analysis.gait_cycles import normalised
from ocp.body import Body
from ocp.synthesis import tasks
from ocp.trajectory.trajectory import Trajectory
from ocp.validation.checks.band_section import band_section
from ocp.validation.checks.matching import solved
from ocp.validation.checks.measured import Measured
from ocp.validation.checks.section import Check, Section

_TUNED_SPEED = 3.5
_BANDS = {"hip": "hip_flexion", "knee": "knee_flexion", "ankle": "ankle_dorsiflexion"}
_COORDINATES = {"hip": "hip_flexion_r", "knee": "knee_angle_r", "ankle": "ankle_angle_r"}
_METHOD = (
    "The right leg of the default run. The weights and the roll of the foot were tuned on the curves at "
    f"{_TUNED_SPEED} m/s, and the contact and flight times are inputs, set from that speed. The other speeds "
    "tuned nothing. The measured hip angle is from a tilted pelvis, so its mean offset is removed."
)


def running_section() -> Section:
    file, bands, checks = band_file("gait_running"), {}, []
    for entry in file["speeds"]:
        speed, figures = entry["speed"], entry["figures"]
        run = solved(tasks.run(Body(), speed=speed))
        hip, knee, ankle, force = overlays = over_runners(run, speed)
        use = "TUNED on these curves" if speed == _TUNED_SPEED else "not used in tuning"
        label = f"Fukuchi, {speed} m/s: {use}"
        key, name = f"run.{round(10 * speed)}", f"Running at {speed} m/s"
        bands[key] = (
            label,
            Measured(f"{file['people']} runners. {file['credit']}", "% of the stride", overlays),
        )
        arms = float(np.corrcoef(run.angle("arm_flex_r"), run.angle("hip_flexion_r"))[0, 1])
        checks += [
            Check(
                f"{key}.hip", f"{name}, hip RMSE, mean offset removed", hip.rmse_without_offset, "°", most=5
            ),
            Check(f"{key}.knee", f"{name}, knee RMSE", knee.rmse, "°", most=7),
            Check(f"{key}.ankle", f"{name}, ankle RMSE", ankle.rmse, "°", most=6),
            Check(
                f"{key}.force",
                f"{name}, peak force over the measured",
                force.curve.max() / force.mean.max(),
                "",
                0.85,
                1.15,
            ),
            Check(f"{key}.arm_phase", f"{name}, correlation of an arm with its side's hip", arms, most=-0.7),
        ]
        if speed != _TUNED_SPEED:
            assert run.gait is not None
            contact = run.gait.stance_time
            measured = figures["stance"]["mean"] / 100 * 120 / figures["cadence"]["mean"]
            checks.append(
                Check(
                    f"{key}.contact",
                    f"{name}, contact time over the measured",
                    contact / measured,
                    "",
                    0.85,
                    1.15,
                )
            )
    return band_section("Synthesis: running", _METHOD, bands, checks, [])


def over_runners(run: Trajectory, speed: float) -> list[Comparison]:
    """Hip, knee, ankle and vertical force of one right stride."""
    curves = next(entry["curves"] for entry in band_file("gait_running")["speeds"] if entry["speed"] == speed)
    ours = [(joint, "°", np.degrees(run.angle(_COORDINATES[joint])), band) for joint, band in _BANDS.items()]
    ours.append(
        (
            "vertical force",
            "body weights",
            run.ground_force("right")[:, 2] / run.body.weight,
            "force_vertical",
        )
    )
    percent = np.arange(101.0)
    return [
        Comparison(
            name,
            unit,
            percent,
            normalised(signal, 101),
            np.array(curves[band]["mean"]),
            np.array(curves[band]["sd"]),
        )
        for name, unit, signal, band in ours
    ]
