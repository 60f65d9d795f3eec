"""The cache on disk stays small and private, and whatever is wrong with it only makes an entry missing."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ocp import cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("OCP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_what_is_written_is_read(folder):
    assert cache.read("a") is None
    cache.write("a", b"content")
    assert cache.read("a") == b"content"
    assert folder.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("harm", [lambda b: b[:-1], lambda b: b"", lambda b: b[:-1] + b"?"])
def test_a_damaged_entry_is_missing(folder, harm):
    cache.write("a", b"content")
    (path,) = folder.iterdir()
    path.write_bytes(harm(path.read_bytes()))
    assert cache.read("a") is None


def test_an_entry_under_another_name_is_missing(folder):
    cache.write("a", b"content")
    (folder / "a.ocp-cache").rename(folder / "b.ocp-cache")
    assert cache.read("b") is None


@pytest.mark.parametrize("shared", ["the folder", "the file", "another owner"])
def test_nothing_is_read_that_others_could_have_written(folder, shared, monkeypatch):
    cache.write("a", b"content")
    if shared == "another owner":
        monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    else:
        (folder if shared == "the folder" else folder / "a.ocp-cache").chmod(0o777)
    assert cache.read("a") is None


def test_the_least_recently_used_go_and_other_files_stay(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 45_000)
    for age, name in enumerate("abcd"):
        cache.write(name, bytes(10_000))
        os.utime(folder / f"{name}.ocp-cache", (age, age))
    (folder / "notes.txt").write_bytes(bytes(50_000))
    cache.read("a")
    cache.write("e", bytes(10_000))
    cache.write("huge", bytes(50_000))
    assert sorted(path.stem for path in folder.iterdir()) == ["a", "c", "d", "e", "notes"]


def test_a_killed_writer_leaves_the_old_entry_and_litter_that_is_cleared(folder, monkeypatch):
    cache.write("a", b"old")
    dying = "import os, pathlib; from ocp import cache; pathlib.Path.replace = lambda *_: os._exit(9)"
    script = f"{dying}; cache.write('a', b'new')"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(cache.__file__).parents[1]).returncode == 9
    assert cache.read("a") == b"old"
    assert len(list(folder.iterdir())) == 2
    monkeypatch.setattr(cache, "MOST_BYTES", 4096)
    cache.write("b", b"")
    assert [path.stem for path in folder.iterdir()] == ["b"]


def test_writers_side_by_side_never_mix(folder):
    contents = [bytes([number]) * 200_000 for number in range(4)]

    def busy(content):
        return [cache.write("a", content) or bytes(cache.read("a")) for _ in range(20)]

    with ThreadPoolExecutor(4) as pool:
        assert {seen for part in pool.map(busy, contents) for seen in part} <= set(contents)


@pytest.mark.parametrize("place", ["off", "under a file"])
def test_without_a_usable_folder_nothing_fails(tmp_path, monkeypatch, place):
    (tmp_path / "home").write_text("")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OCP_CACHE", place if place == "off" else "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path if place == "off" else tmp_path / "home"))
    cache.write("a", b"content")
    assert cache.read("a") is None
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
