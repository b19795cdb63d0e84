"""The software and the commit that an archive was made with."""

import platform
import re
import subprocess
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from cpue_lib.results.manifest import Commit
from cpue_lib.results.revisions.changes import Change
from cpue_lib.version import VERSION


def versions(packages: Iterable[str] | None = None) -> dict[str, str]:
    """Of Python, cpue-lib and those packages that are installed; by default, all that cpue-lib requires."""
    found = {"python": platform.python_version(), "cpue-lib": VERSION}
    for name in _required() if packages is None else packages:
        if name not in found and re.fullmatch(r"\w[\w.-]*", name):
            with suppress(metadata.PackageNotFoundError):
                found[name] = metadata.version(name)
    return found


def _required() -> list[str]:
    try:
        lines = metadata.requires("cpue-lib") or []
    except metadata.PackageNotFoundError:  # run from a checkout that is not installed
        lines = ["numpy", "pandas", "pyarrow", "scipy"]
    return [re.split(r"[^\w.-]", line)[0] for line in lines if "extra ==" not in line]


def differing_versions(old: Mapping[str, str], new: Mapping[str, str]) -> list[Change]:
    return [Change(name, version, new.get(name)) for name, version in old.items() if version != new.get(name)]


def git_commit(folder: Path, sources: Iterable[Path]) -> Commit | None:
    """None without git, or outside a repository that has a commit."""

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "--literal-pathspecs", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=60)
        return done.stdout.decode(errors="replace").strip()

    try:
        commit, top = git("rev-parse", "HEAD"), Path(git("rev-parse", "--show-toplevel")).resolve()
        inside = [str(path.resolve()) for path in sources if path.resolve().is_relative_to(top)]
        return Commit(commit=commit, modified=bool(git("status", "--porcelain", "--ignored", "--", *inside)))
    except (OSError, subprocess.SubprocessError):
        return None
