from pathlib import Path

import pytest

from cpue_lib import CpueError
from cpue_lib.files import csv_bytes, file_names, write_files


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


def test_names_are_distinct_and_valid_on_windows():
    names = file_names(["all", "ALL", "a/b", "a:b", "con", "..", "age 1+"])
    assert len({name.casefold() for name in names.values()}) == 7
    assert (names["all"], names["age 1+"]) == ("all", "age 1+")
    assert not any(set(name) & set("/:") or name in ("con", "..") for name in names.values())


def test_text_is_not_run_by_a_spreadsheet():
    assert csv_bytes([["=1+1", "@sea", -1.5, None]]) == b"'=1+1,'@sea,-1.5,\n"
