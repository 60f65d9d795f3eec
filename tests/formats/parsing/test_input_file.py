import bz2
import gzip
import lzma

import pytest

from ocp import InputError
from ocp.files import disk
from ocp.files.disk import replacing_file
from ocp.formats.parsing.input_file import InputFile

PACKERS = [gzip.compress, lzma.compress, bz2.compress]
TEXT = "".join(f"Knöchel {number}\n" for number in range(300))


def opened(folder, data, name="walk.bvh", encoding=None):
    (folder / name).write_bytes(data)
    return InputFile.open(folder / name, encoding)


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_known_by_content(tmp_path, pack):
    assert opened(tmp_path, pack(TEXT.encode())).text == TEXT


def test_a_plain_file_with_a_compressed_name_opens(tmp_path):
    file = opened(tmp_path, TEXT.encode(), "WALK.BVH.GZ")
    assert (file.text, file.suffix) == (TEXT, ".bvh")


@pytest.mark.parametrize("pack", PACKERS)
def test_cut_and_damaged_archives_are_named(tmp_path, pack):
    data = pack(TEXT.encode())
    with pytest.raises(InputError, match="cut short"):
        opened(tmp_path, data[: len(data) // 2])
    with pytest.raises(InputError, match="damaged"):
        opened(tmp_path, data[:40] + bytes(20) + data[60:])


@pytest.mark.parametrize("pack", [bytes, *PACKERS])
def test_the_size_limit_holds_after_decompression(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(disk, "MOST_BYTES", 1000)
    assert len(opened(tmp_path, pack(b"1" * 1000)).data) == 1000
    with pytest.raises(InputError, match="larger than the limit"):
        opened(tmp_path, pack(b"1" * 1001))


def test_missing_and_empty_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        InputFile.open(tmp_path / "absent.bvh")
    with pytest.raises(InputError, match="folder"):
        InputFile.open(tmp_path)
    for nothing in (b"", gzip.compress(b"")):
        with pytest.raises(InputError, match="is empty"):
            opened(tmp_path, nothing)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, end):
    assert opened(tmp_path, TEXT.replace("\n", end).encode(encoding)).text == TEXT


def test_the_encoding_can_be_given(tmp_path):
    data = "колено".encode("cp1251")
    assert opened(tmp_path, data, encoding="cp1251").text == "колено"
    for encoding, message in (("utf-8", "cannot be read as utf-8"), ("klingon", "Unknown encoding")):
        with pytest.raises(InputError, match=message):
            _ = opened(tmp_path, data, encoding=encoding).text


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    with pytest.raises(InputError, match=r"out\.csv: No space"), replacing_file(path) as draft:
        draft.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("out.csv", "earlier")]


def test_a_write_goes_through_a_link_and_keeps_permissions(tmp_path):
    path, link = tmp_path / "out.csv", tmp_path / "link.csv"
    path.touch(0o640)
    link.symlink_to(path)
    with replacing_file(link) as draft:
        draft.write_text("new")
    assert link.is_symlink() and path.read_text() == "new" and path.stat().st_mode & 0o777 == 0o640
