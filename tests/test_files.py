from pathlib import Path

import pytest

from cpue_lib import CpueError
from cpue_lib.files import csv_bytes, file_names, unportable, write_files


def test_a_failed_write_leaves_every_earlier_file(tmp_path, monkeypatch):
    first, second, real = tmp_path / "a", tmp_path / "b", Path.replace
    write_files({first: b"old a", second: b"old b"})

    def locked(source, target):
        if target == second:
            raise PermissionError(13, "in use")
        return real(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(CpueError, match="Close it if it is open"):
        write_files({first: b"new a", tmp_path / "c": b"new c", second: b"new b"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old a", "b": b"old b"}


def test_a_read_only_file_is_refused_and_nothing_is_left_beside_it(tmp_path):
    write_files({tmp_path / "a": b"old a", tmp_path / "b": b"old b"})
    (tmp_path / "b").chmod(0o444)
    with pytest.raises(CpueError, match="b: is read-only"):
        write_files({tmp_path / "a": b"new a", tmp_path / "b": b"new b"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old a", "b": b"old b"}


def test_a_file_in_the_place_of_a_folder_is_named(tmp_path):
    write_files({tmp_path / "a": b"old a"})
    with pytest.raises(CpueError, match="a: is a file, where a folder is needed"):
        write_files({tmp_path / "a/b/c": b"new"})


def test_an_earlier_version_that_cannot_be_put_back_is_not_deleted(tmp_path, monkeypatch):
    write_files({tmp_path / "a": b"old a"})
    real, moves = Path.replace, []

    def once(source, target):
        if moves:
            raise PermissionError(13, "in use")
        moves.append(real(source, target))

    monkeypatch.setattr(Path, "replace", once)
    with pytest.raises(CpueError, match="in use"):
        write_files({tmp_path / "a": b"new a", tmp_path / "b": b"new b"})
    assert b"old a" in [path.read_bytes() for path in tmp_path.iterdir()]


@pytest.mark.parametrize(
    "path",
    [
        *("figures/MAP.png", "Figures/other.png", "figures/Map.png/x", "e\u0301.csv"),
        *("aux.csv", "NUL", "com1.tar.gz", "lpt².txt", "con .txt", "prn/sets.csv"),
        *("a:b", "what?.png", "a\\b", "line\nbreak", "caf\udce9", "draft.", "draft /sets.csv"),
    ],
    ids=ascii,
)
def test_a_path_that_cannot_be_copied_to_windows(path):
    fine = ["figures/map.png", "é.csv", "auxiliary.csv", "com10", "95% #1 & more.png", ".hidden"]
    assert list(unportable([*fine, path])) == [path]


def test_names_are_distinct_and_valid_on_windows():
    names = file_names(["all", "ALL", "a/b", "a:b", "con", "..", "age 1+"])
    assert len({name.casefold() for name in names.values()}) == 7
    assert (names["all"], names["age 1+"]) == ("all", "age 1+")
    assert not any(set(name) & set("/:") or name in ("con", "..") for name in names.values())


def test_text_is_not_run_by_a_spreadsheet():
    assert csv_bytes([["=1+1", "@sea", -1.5, None]]) == b"'=1+1,'@sea,-1.5,\n"
