"""Tracks a folder of trials into one table, then predicts a walk for one of its people."""

from pathlib import Path

import ocp

# These stand in for a laboratory's files: a walk with force plates and without, and a file cut short.
trials = Path("results/example-trials")
trials.mkdir(parents=True, exist_ok=True)
walk = ocp.synthesize(ocp.tasks.walk(ocp.Body(1.66, 59, "female"), steps=3))
for name in ("S01_walk1.c3d", "S01_walk2.trc"):
    ocp.write(ocp.resample(walk.markers, 30), trials / name)
(trials / "S01_walk3.c3d").write_bytes((trials / "S01_walk1.c3d").read_bytes()[:600])
(trials / "people.csv").write_text("person,mass,sex\nS01,59,f\n", encoding="utf-8")

study = ocp.track_study(trials, "results/example-study", masses=trials / "people.csv")
print(study.verdict)
for row in study.rows:
    print(row["file"], row["reason"] or f"{row['speed_m_per_s']:.2f} m/s, scaled on {row['scaled_on']}")

trial = study.result(study.rows[0])
predicted = ocp.synthesize(ocp.load_task("gait", person=trial, speed=trial.gait.speed))
print("The prediction over their own gait:", predicted.save("results/example-prediction") / "report.html")

assert [row["status"] for row in study.rows] == ["solved", "solved", "refused"]
assert abs(predicted.gait.speed - trial.gait.speed) < 0.02
