"""A faulty corpus stops with its cause, and nothing is left out in silence."""

import pytest
from typer.testing import CliRunner

import ocp
from ocp.cli.app import app
from ocp.motion.cutting import cut, joined
from ocp.prediction.data.corpus import Entry, list_recordings, load_clips

HEADER = "file,subject,split,category\n"


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "a.bvh,1,train,walk\nlab/b.bvh,2,val,Walk",
        "sep=;\nStudy, 2\n\nFile;Subject;Split;Category\na.bvh;1;Train;walk\n;;;\nlab\\b.bvh;2;val;walk\n",
        'note,file,subject,split,category\n"two,\nlines", "a.bvh",1,train,walk\n,lab/b.bvh,2,val,"walk"',
    ],
)
def test_ways_to_write_an_index(tmp_path, text):
    (tmp_path / "index.csv").write_text(text)
    expected = [Entry("a.bvh", "1", "walk", "train"), Entry("lab/b.bvh", "2", "walk", "val")]
    assert list_recordings(tmp_path) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER, "index.csv lists no recordings"),
        ("", "no column named file or subject or split"),
        ("file,person,split\na.bvh,1,train", "no column named subject\\."),
        ("file,subject,split,split\na.bvh,1,train,test", "two columns named split"),
        ("Title\n" + HEADER + "\na.bvh,,train", "line 4: it has no subject"),
        (HEADER + "a.bvh,1,valid", "line 2: Unknown split 'valid'"),
        (HEADER + "a.bvh,S1,train\nb.bvh,s1,test", "lines 2 and 3: subject s1 is in both train and test"),
        (HEADER + "a.bvh,1,train\n./a.bvh,1,train", "lines 2 and 3: the file ./a.bvh is listed twice"),
        (HEADER + "a.bvh,1,train\na.bvh,2,test", "the file a.bvh is in both train and test"),
        (HEADER + 'a.bvh,1,train,"walk\nb.bvh,2,val', "line 2: a quote"),
        (HEADER + 'a.bvh,1,train,"walk\nb.bvh,2,val,"run"\n', "line 2: a quote"),
    ],
)
def test_a_faulty_index_names_its_cause(tmp_path, text, cause):
    (tmp_path / "index.csv").write_text(text)
    with pytest.raises(ocp.InputError, match=cause):
        list_recordings(tmp_path)


def test_whatever_is_left_out_is_named(tmp_path, march):
    whole, said = march(30), []
    motions = {
        "whole.bvh": whole,
        "lab/a.bvh": cut(whole, 0, 1),
        "lab/b.bvh": cut(whole, 0, 35),
        "brief.bvh": cut(whole, 0, 59),
        "jumps.bvh": joined(whole, cut(whole, 0, 15)),
    }
    entries = [Entry(file, "1", "", "train") for file in motions]

    def lengths(**options):
        clips = load_clips(
            tmp_path,
            entries,
            lambda path: motions[path.relative_to(tmp_path).as_posix()],
            said.append,
            **options,
        )
        return [len(clip.motion.time) for clip in clips]

    assert lengths() == [76, 59, 76]
    assert said == [
        "Left out, with no unbroken stretch of 1.2 s: 2 recordings (lab/a.bvh, lab/b.bvh)",
        "Cut where a joint jumps, leaving out pieces under 1.2 s (0.50 s in all): 1 recording (jumps.bvh)",
    ]
    assert lengths(frames=60) == [76, 76]
    assert (
        said[2] == "Left out, with no unbroken stretch of 2 s: 3 recordings (lab/a.bvh, lab/b.bvh, brief.bvh)"
    )


def test_of_many_recordings_left_out_only_the_first_are_named(tmp_path, march):
    brief, said = cut(march(30), 0, 2), []
    entries = [Entry(f"{number}.bvh", "1", "", "train") for number in range(300)]
    with pytest.raises(ocp.InputError, match="No recording"):
        list(load_clips(tmp_path, entries, lambda _: brief, said.append))
    assert said[0].endswith(": 300 recordings (0.bvh, 1.bvh, 2.bvh, 3.bvh, 4.bvh, ...)")


def test_without_an_index_every_compression_is_found(tmp_path):
    files = ["a.bvh.bz2", "b.BVH.GZ", "c.bvh.xz", "d.bvh"]
    for file in (*files, "notes.txt.bz2"):
        (tmp_path / file).touch()
    assert [entry.file for entry in list_recordings(tmp_path)] == files


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({}, "holds no skeleton recordings"),
        ({"index.csv": HEADER + "a.bvh,1,train\nb.bvh,1,val"}, "is in both"),
        ({"a.bvh": "HIERARCHY\nROOT"}, "No recording in data can be used"),
    ],
)
def test_a_refused_evaluation_leaves_nothing_behind(tmp_path, monkeypatch, files, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    for name, text in files.items():
        (tmp_path / "data" / name).write_text(text)
    result = CliRunner().invoke(app, ["evaluate", "--data", "data"])
    assert cause in result.output + str(result.exception)
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
