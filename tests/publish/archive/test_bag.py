import os
import sys

import bagit
import pytest

from cpue_lib.errors import CpueError
from cpue_lib.results.archived import Archive
from tests.archiving import NUMBER, contents, freeze, make_paper, replace_in, reseal


def paper_with(root, *names):
    paper = make_paper(root)
    (root / "templates").mkdir()
    for name in names:
        (root / "templates" / name).write_bytes(name.encode())
    return paper


def test_the_library_accepts_the_tag_files(tmp_path):
    archive = freeze(paper_with(tmp_path, "carte é.png"))
    assert (archive / "bagit.txt").read_bytes() == b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
    bag, payload = bagit.Bag(str(archive)), contents(archive / "data")
    assert bag.validate() and bag.version_info == (1, 0)
    assert bag.info["Payload-Oxum"] == f"{sum(map(len, payload.values()))}.{len(payload)}"
    assert bag.info["External-Identifier"] == NUMBER
    assert set(bag.tagfile_entries()) == {"bagit.txt", "bag-info.txt", "manifest-sha256.txt"}


def test_a_percent_sign_is_encoded_in_version_1_and_literal_before(tmp_path):
    archive = freeze(paper_with(tmp_path, "95%.png", "a%25b.png"))
    listed = (archive / "manifest-sha256.txt").read_text("utf-8")
    assert "/95%25.png\n" in listed and "/a%2525b.png\n" in listed
    assert Archive(archive).faults() == {}
    replace_in(archive / "bagit.txt", "1.0", "0.97")
    reseal(archive)
    assert "/a%25b.png\n" in (archive / "manifest-sha256.txt").read_text("utf-8")
    assert Archive(archive).faults() == {}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")
def test_every_folder_is_as_open_as_any_new_folder(tmp_path):
    earlier = os.umask(0o022)
    try:
        archive = freeze(make_paper(tmp_path))
    finally:
        os.umask(earlier)
    assert {path.stat().st_mode & 0o777 for path in (archive, *archive.rglob("*")) if path.is_dir()} == {
        0o755
    }


@pytest.mark.skipif(sys.platform != "linux", reason="this system cannot hold such names")
def test_names_that_windows_cannot_hold_are_all_refused(tmp_path):
    with pytest.raises(CpueError) as raised:
        freeze(paper_with(tmp_path, "Map.png", "map.png", "aux.csv"))
    assert [problem.cause for problem in raised.value.problems] == [
        "Windows reserves the name 'aux.csv' for a device",
        "'map.png' and 'Map.png' are one name on Windows or macOS",
    ]
    assert not (tmp_path / "archives").exists()
