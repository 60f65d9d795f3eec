"""Writes the stored examples and what is expected of them. It runs on the release only: see README.md."""

import csv
import io
import json
import re
import shutil
import tarfile
import tempfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import numpy as np
import readings
import surface

import ocp
from ocp.api.validation.section import Check, Section
from ocp.learning.checkpoint import Run
from ocp.push.trials import NATIVE

PARENTS = (-1, 0, 1, 2, 3, 4, 3, 6, 7, 8, 3, 10, 11, 12, 0, 14, 15, 16, 0, 18, 19, 20)


def marching(rate, frames=45):
    body, time = ocp.Body(), np.arange(frames) / 30
    q = np.tile(body.standing_pose(), (frames, 1))
    q[:, 0] += time
    for side, phase in (("_r", 0), ("_l", np.pi)):
        q[:, body.index("hip_flexion" + side)] = 0.4 * np.sin(rate * time + phase)
        q[:, body.index("knee_angle" + side)] = 0.4 + 0.3 * np.cos(rate * time + phase)
    return body.motion(q, 30)


def write_recordings():
    Path("recordings").mkdir()
    for name, rate in (("a", 5.0), ("b", 6.0)):
        ocp.write(marching(rate, 65), f"recordings/{name}.bvh")
    Path("recordings/index.csv").write_text("file,subject,split\na.bvh,a,train\nb.bvh,b,val\n")
    ocp.write(marching(5.5, 4), "recording.npz")
    np.savez("grid.npz", values=np.indices((4, 4, 4))[0] * 0.1 - 0.1, origin=[4.0, 0, 0], spacing=0.1)


def write_push_trials():
    """Pairs who glide off in turn."""
    folder, joints = Path("push_trials"), np.empty((22, 3))
    folder.mkdir()
    joints[NATIVE, :] = ocp.Person().stance.pose.positions[0]
    joints[2] = (joints[1] + joints[3]) / 2
    skeleton = ocp.Skeleton(tuple(f"joint_{n}" for n in range(22)), PARENTS, joints - joints[PARENTS, :])
    trials = [["set", "trial", "person", "bvh", "mass_kg", "split"]]
    forces = [["set", "trial", "Fx_N", "Fy_N", "Qtheta_Nm", "Qphi_Nm"]]
    for number, speed in enumerate((0.4, 0.6, 0.5)):
        forces += [["pair", number, 400 * speed, 0, 380 * speed, 0]] * 4
        for person in range(2):
            path = 0.5 * person + speed * np.maximum(np.arange(31) - 15 * person, 0) / 60
            roots, unturned = joints[0] + np.outer(path, (1, 0, 0)), np.tile(np.eye(3), (31, 22, 1, 1))
            ocp.write(ocp.Motion(skeleton, 60, roots, unturned), folder / f"{number}_{person}.bvh")
            trials.append(["pair", number, person, f"{number}_{person}.bvh", 70, "train"])
    for name, rows in (("trials", trials), ("push_inputs", forces)):
        with (folder / f"{name}.csv").open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)


def train_keeping_an_unfinished_checkpoint():
    save = Run.save
    with patch.object(Run, "save", lambda run, path: save(run, path) if run.step == 4 else None):
        ocp.train("recipe.toml", data="recordings", out="training")


def write_results():
    made = ocp.synthesize(ocp.load_task("custom_task.toml"))
    made.save("synthesis")
    tracked = ocp.track(marching(5.0, 10), mass=70)
    tracked.save("tracking")
    ocp.compare(tracked, tracked).save("comparison")
    ocp.predict("recordings/a.bvh", at=1.0, scene="base_scene.toml", network=readings.NETWORK).save(
        "prediction"
    )
    ocp.plan("base_scene.toml", network=readings.NETWORK).save("plan")
    ocp.simulate_push("push_scene.toml", seconds=0.1, model="push_training").save("push")
    ocp.evaluate("recordings", network=readings.NETWORK, split="val", refine=False).save("evaluation")
    ocp.Validation([Section("Example", checks=[Check("one", "An example", 1.0, most=2.0)])]).save(
        "validation"
    )
    ocp.sweep("study.toml", "study", jobs=1)


def pack():
    with tarfile.open(readings.ARCHIVE, "w:xz", preset=9) as archive:
        for path in sorted(Path().rglob("*")):
            if path.is_file() and not (readings.HERE / "inputs" / path).exists():
                content = path.read_bytes()[: 100 if path.suffix in (".html", ".png", ".gif") else None]
                member = tarfile.TarInfo(path.as_posix())
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))


def documented_words():
    root = Path(ocp.__file__).parents[1]
    manual = "\n".join(path.read_text() for path in (root / "README.md", *root.glob("docs/**/*.md")))
    examples = [path.read_text() for path in root.glob("examples/**/*") if path.suffix in (".py", ".ipynb")]
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.DOTALL))
    return {*re.findall(r"\w+", code), *re.findall(r"\.(\w+)", " ".join(examples))}


def write_json(name, tables):
    """An entry on each line."""

    def lines(table, depth):
        if not depth or not isinstance(table, dict) or not table:
            return json.dumps(table)
        rows = (f"{json.dumps(key)}: {lines(value, depth - 1)}" for key, value in table.items())
        return "{\n" + ",\n".join(rows) + "\n}"

    (readings.HERE / name).write_text(lines(tables, 2) + "\n")


if __name__ == "__main__":
    write_json("surface.json", surface.snapshot(documented_words()))
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(readings.HERE / "inputs", folder, dirs_exist_ok=True)
        write_recordings()
        write_push_trials()
        train_keeping_an_unfinished_checkpoint()
        ocp.train("push_recipe.toml", data="push_trials", out="push_training")
        write_results()
        pack()
        write_json("readings.json", {name: read() for name, read in readings.READINGS.items()})
