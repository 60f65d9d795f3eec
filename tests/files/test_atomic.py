import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import pytest

from ocp.errors import InputError
from ocp.files import atomic, workspace
from ocp.files.atomic import check_output_folder, replacing_folder

SUMMARY = {"format_version": 1, "kind": "push", "converged": True, "inputs": {}, "solver": {}, "audit": {}}
OLD = {"summary.json": json.dumps(SUMMARY), "motion.npz": "old", "stale.gif": "old", "person_0/a": "old"}
NEW = {"summary.json": json.dumps(SUMMARY | {"new": 1}), "motion.npz": "new", "person_1/a": "new"}
ADDED = {"notes.txt": "mine", "plots/knee.png": "mine", "person_0/notes.txt": "mine"}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def save(folder, files):
    with replacing_folder(folder) as scratch:
        fill(scratch, files)


def contents(folder):
    """The files that a user sees."""
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_text() for name, path in files.items() if not name.startswith(".")}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture(params=["usual", "no exchange", "mount point"])
def file_system(request, monkeypatch):
    if request.param != "usual":
        monkeypatch.setattr(atomic, "exchange", lambda first, second: False)
    if request.param == "mount point":
        monkeypatch.setattr(workspace, "can_rename", lambda folder: False)
    return request.param


def test_a_first_result_appears_only_when_whole(tmp_path):
    out = tmp_path / "results" / "walk"
    with replacing_folder(out) as scratch:
        fill(scratch, NEW)
        assert not out.exists()
    assert contents(out) == NEW
    assert list(out.parent.iterdir()) == [out]
    assert out.stat().st_mode == out.parent.stat().st_mode


def test_stale_files_go_and_permissions_stay(out, file_system):
    save(out, OLD)
    out.chmod(0o750)
    save(out, NEW)
    assert {path.name for path in out.iterdir()} == {
        ".ocp-files.json",
        "summary.json",
        "motion.npz",
        "person_1",
    }
    assert contents(out) == NEW
    assert out.stat().st_mode & 0o777 == 0o750
    assert list(out.parent.iterdir()) == [out]


def test_a_users_files_outlive_every_replacement(out, file_system):
    save(out, OLD)
    fill(out, ADDED)
    (out / "link").symlink_to("nowhere")
    for files in (NEW, OLD, NEW):
        save(out, files)
        assert contents(out) == files | ADDED
    assert (out / "link").is_symlink()


def test_a_users_file_makes_way_for_a_new_one_of_its_name(out):
    save(out, NEW)
    fill(out, {"stale.gif": "mine", "stale.kept1.gif": "mine too"})
    save(out, OLD)
    assert contents(out) == OLD | {"stale.kept2.gif": "mine", "stale.kept1.gif": "mine too"}


def test_without_a_manifest_only_what_is_rewritten_is_replaced(out):
    fill(out, OLD | ADDED)
    save(out, NEW)
    assert contents(out) == OLD | ADDED | NEW


@pytest.mark.parametrize(
    ("raised", "seen"),
    [
        (RuntimeError(), RuntimeError),
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
    ],
)
def test_a_failed_block_changes_nothing(out, raised, seen):
    save(out, OLD)
    for folder in (out, out.parent / "new" / "deep"):
        with pytest.raises(seen), replacing_folder(folder) as scratch:
            fill(scratch, NEW)
            raise raised
    assert contents(out) == OLD
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(("raised", "seen"), [(KeyboardInterrupt,) * 2, (PermissionError, InputError)])
def test_a_failure_at_any_rename_restores_the_earlier_result(out, file_system, monkeypatch, raised, seen):
    save(out, OLD)
    fill(out, ADDED)
    rename, remaining = Path.rename, 0

    def failing_rename(source, destination):
        nonlocal remaining
        if source.exists() and (remaining := remaining - 1) == 0:
            raise raised
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", failing_rename)
    for step in range(1, 50):
        remaining = step
        try:
            save(out, NEW)
            break
        except seen:
            assert contents(out) == OLD | ADDED
            assert list(out.parent.iterdir()) == [out]
    assert step > 8
    assert contents(out) == NEW | ADDED


def test_a_folder_that_refuses_to_move_is_left_as_it_was(out, monkeypatch):
    save(out, OLD)
    fill(out, ADDED)
    rename = Path.rename

    def refusing_rename(source, destination):
        if source == out:
            raise OSError(errno.EBUSY, "Device or resource busy")
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", refusing_rename)
    with pytest.raises(InputError, match="busy"):
        save(out, NEW)
    assert contents(out) == OLD | ADDED
    assert list(out.parent.iterdir()) == [out]


# Dies without any clean-up just before its n-th operation on the disk.
KILLED_WRITER = """
import json, os, sys
from ocp.files import atomic, workspace

out, file_system, remaining, files = json.loads(sys.argv[1])
if file_system != "usual":
    atomic.exchange = lambda first, second: False
if file_system == "mount point":
    workspace.can_rename = lambda folder: False

def die_on_cue(event, arguments):
    global remaining
    if event in ("os.rename", "os.remove", "os.rmdir") and (remaining := remaining - 1) == 0:
        os._exit(9)

with atomic.replacing_folder(out) as scratch:
    for name, text in files.items():
        (scratch / name).parent.mkdir(exist_ok=True)
        (scratch / name).write_text(text)
    sys.addaudithook(die_on_cue)
"""


def survives(out, file_system, step):
    arguments = json.dumps([str(out), file_system, step, NEW])
    status = subprocess.run([sys.executable, "-c", KILLED_WRITER, arguments], check=False).returncode
    assert status in (0, 9)
    return status == 0


@pytest.mark.parametrize(
    ("file_system", "added"),
    [("usual", {}), ("usual", ADDED), ("mount point", ADDED)],
    indirect=["file_system"],
)
def test_a_kill_at_any_step_loses_nothing(tmp_path, file_system, added):
    whole = (OLD | added, NEW | added)
    for step in count(1):
        out = tmp_path / str(step) / "out"
        save(out, OLD)
        fill(out, added)
        if survives(out, file_system, step):
            break
        seen = contents(out)
        if file_system == "mount point":
            assert seen in whole or "summary.json" not in seen
        else:
            assert seen in whole or not out.exists()
        check_output_folder(out)
        assert contents(out) == (seen if seen in whole else OLD | added)
        assert list(out.parent.iterdir()) == [out]
    assert step > 5


def test_files_parked_by_a_kill_are_kept_when_their_place_is_taken(out):
    save(out, OLD)
    fill(out, ADDED)
    assert not survives(out, "usual", 5)
    fill(out, {"later.txt": "mine"})
    with pytest.raises(InputError, match=r"earlier files in .*out\.ocp-tmp"):
        save(out, NEW)
    assert contents(out.parent / "out.ocp-tmp" / "earlier") == OLD | ADDED
    assert contents(out) == {"later.txt": "mine"}


@pytest.mark.parametrize(
    "files", [{"thesis.tex": "mine"}, {"journal": "{"}, {"journal": '[["new/a", "../other"]]', "new/b": ""}]
)
def test_a_workspace_that_is_not_ours_is_left_alone(out, files):
    fill(out.parent / "out.ocp-tmp", files)
    with pytest.raises(InputError, match=r"out\.ocp-tmp"):
        save(out, NEW)
    assert contents(out.parent / "out.ocp-tmp") == files


def test_a_second_writer_is_refused(out):
    with replacing_folder(out) as scratch:
        fill(scratch, NEW)
        with pytest.raises(InputError, match="Another process"):
            save(out, OLD)
    assert contents(out) == NEW


def test_the_working_directory_stays_usable(out, monkeypatch):
    out.mkdir()
    monkeypatch.chdir(out)
    for files in (OLD, NEW):
        check_output_folder(".")
        save(".", files)
        assert contents(Path()) == files
        assert Path().samefile(out)


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_stays_a_link(out, exists):
    if exists:
        save(out, OLD)
    link = out.with_name("link")
    link.symlink_to(out)
    save(link, NEW)
    assert link.is_symlink()
    assert contents(out) == NEW


@pytest.mark.parametrize(
    "summary",
    [
        None,
        "{}",
        "not JSON",
        '["format_version"]',
        '{"format_version": 1}',
        '{"format_version": 1, "kind": null}',
        '{"format_version": 1, "kind": ["push"]}',
        '{"format_version": 1, "kind": "evaluation", "accuracy": 0.9}',
        pytest.param("[" * 100_000, id="deep"),
    ],
)
def test_a_users_folder_is_refused(out, summary):
    files = ADDED | ({"summary.json": summary} if summary else {})
    fill(out, files)
    for attempt in (check_output_folder, lambda folder: save(folder, NEW)):
        with pytest.raises(InputError, match="not an earlier result"):
            attempt(out)
    assert contents(out) == files


def test_a_folder_filled_meanwhile_is_refused(out):
    with pytest.raises(InputError, match="not an earlier result"), replacing_folder(out) as scratch:
        fill(scratch, NEW)
        fill(out, {"motion.npz": "mine"})
    assert contents(out) == {"motion.npz": "mine"}


def test_a_file_in_the_way_is_refused(out):
    out.write_text("mine")
    for path in (out, out / "below"):
        with pytest.raises(InputError, match="is a file"):
            check_output_folder(path)


def test_a_name_that_the_disk_refuses_is_found_by_the_check(tmp_path):
    with pytest.raises(InputError, match="too long"):
        check_output_folder(tmp_path / ("a" * 300))


def test_checking_leaves_nothing_behind(tmp_path):
    check_output_folder(tmp_path / "results" / "walk")
    assert not list(tmp_path.iterdir())


@pytest.fixture
def ordinary_users_folder():
    """Permissions do not bind root, so root runs the test as an unprivileged user."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        folder = Path(tempfile.mkdtemp())
        yield folder
        folder.chmod(0o700)
        shutil.rmtree(folder)
    finally:
        os.seteuid(user)


def test_a_read_only_folder_is_refused(ordinary_users_folder):
    out = ordinary_users_folder / "out"
    out.mkdir(mode=0o555)
    for path in (out, out / "below"):
        with pytest.raises(InputError, match=r"Cannot write to .*: Permission denied"):
            check_output_folder(path)


def test_a_writable_folder_in_a_read_only_one_works(ordinary_users_folder):
    out = ordinary_users_folder / "out"
    save(out, OLD)
    ordinary_users_folder.chmod(0o555)
    save(out, NEW)
    assert contents(out) == NEW
