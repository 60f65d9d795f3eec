"""Opens each stored example through the public interface, from the folder that holds them all."""

import json
import shutil
import tarfile
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path

import numpy as np

import ocp
from ocp.formats.name_map import read_name_map

HERE = Path(__file__).parent
ARCHIVE = HERE / "written.tar.xz"
NETWORK = "training/recipe.onnx"


def unpack(folder):
    shutil.copytree(HERE / "inputs", folder, dirs_exist_ok=True)
    with tarfile.open(ARCHIVE) as archive:
        for member in archive:
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())


def plain(value):
    """As JSON. A long array becomes its shape and three sums, to which every entry contributes."""
    if isinstance(value, np.ndarray) and value.size > 6:
        numbers = np.nan_to_num(value.astype(float).ravel())
        weights = np.cos(np.outer([0, 1, 2.3], np.arange(value.size)))
        return {"shape": list(value.shape), "sums": (weights @ numbers).tolist()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if is_dataclass(value):
        names = [field.name for field in fields(value) if not field.name.startswith("_")]
        return {"type": type(value).__name__} | {name: plain(getattr(value, name)) for name in names}
    if isinstance(value, ocp.Grid):
        return members(value, "values origin spacing")
    return str(value) if isinstance(value, Path) else value


def members(item, names):
    return {name: plain(getattr(item, name)) for name in names.split()}


def recording(path):
    read = ocp.read(path)
    if isinstance(read, ocp.Table):
        return members(read, "time") | {"names": " ".join(read.names), "values": plain(read.values)}
    turns = " rotations" if isinstance(read, ocp.Motion) else ""
    return members(read, "fps time positions" + turns) | {"names": " ".join(read.names)}


def motions(folder):
    files = sorted(path for path in Path(folder).iterdir() if path.suffix in (".bvh", ".csv", ".mot", ".npz"))
    return {"folder": recording(folder)} | {path.name: recording(path) for path in files}


def body(item):
    return members(item, "height mass sex load strength brace") | {"dimensions": dict(item.dimensions)}


def result(folder):
    loaded = ocp.load_result(folder)
    arrays = "time q v a tau contact_names contact_forces in_contact contact_positions zmp slope fps events"
    return members(loaded, arrays) | {
        "body": body(loaded.body),
        "summary": loaded.summary,
        "audit": {name: members(figure, "value limit passed") for name, figure in loaded.audit.items()},
        "files": motions(folder),
    }


def custom_task():
    task = ocp.load_task("custom_task.toml")
    return {
        "body": body(task.body),
        "contacts": members(task.contacts, "duration slope footsteps"),
        "mesh": members(task.mesh, "basis spacing"),
        "sketch": plain(dict(task.sketch)),
        "terms": plain([task.costs[-1], *task.constraints[-2:]]),
        "frictions": sum(isinstance(term, ocp.constraints.Friction) for term in task.constraints),
    }


def named_task():
    task = ocp.load_task("named_task.toml")
    settings = {name: task.settings[name] for name in ("steps", "step_length")}
    return {"name": task.name, "body": body(task.body), "term": plain(task.constraints[-1])} | settings


def scene(path, robot):
    loaded = ocp.load_scene(path)
    parts = members(loaded, "horizon costs constraints person coordination")
    return parts | {"robot": members(loaded.robot, robot)}


def study():
    loaded = ocp.load_study("study.toml")
    rows = json.loads(Path("study/study.json").read_text())["rows"]
    (folder,) = (Path("study", row["folder"]) for row in rows if row["folder"])
    return members(loaded, "title varied max_iterations") | {
        "cases": len(loaded.cases),
        "task": body(ocp.load_task(folder / "task.toml").body),
        "solved": members(ocp.load_result(folder), "time q v a tau contact_forces"),
        "files": motions(folder),
    }


def forecasts(network=NETWORK):
    predict = partial(ocp.predict, "recordings/a.bvh", at=1.0, horizon=0.3, network=network)
    free = predict()
    wrist = free.motion.names.index("right_wrist")
    goal = ocp.Reach("right_wrist", tuple(free.motion.positions[-1, wrist] + (0.02, 0.0, 0.01)))
    return {
        "free": plain(free.motion.positions),
        "with a goal": plain(predict(constraints=[goal]).motion.positions),
    }


def pushed():
    found = ocp.simulate_push("push_scene.toml", seconds=0.2, model="push_training")
    return {
        "pushes": found.summary["pushes"],
        "people": found.summary["people"],
        "positions": [plain(motion.positions) for motion in found.motions],
    }


READINGS = {
    "synthesis": partial(result, "synthesis"),
    "tracking": partial(result, "tracking"),
    "prediction": partial(motions, "prediction"),
    "plan": partial(motions, "plan"),
    "push": lambda: [motions(f"push/person_{index}") for index in range(2)],
    "recording": partial(recording, "recording.npz"),
    "custom task": custom_task,
    "named task": named_task,
    "scene with a base": partial(scene, "base_scene.toml", "start goal radius height max_speed"),
    "scene with an arm": partial(scene, "arm_scene.toml", "start goal coordinates"),
    "name map": partial(read_name_map, "name_map.toml"),
    "study": study,
    "network": forecasts,
    "push scene and model": pushed,
}
