"""Sets the project up in .venv, with nothing but Python and pip, and then runs one task.

python run.py example   renders the example paper
python run.py test      runs the tests; further arguments go to pytest
python run.py lint      runs ruff, mypy and the import-order check
python run.py oldest    runs the tests in .venv-oldest, with every dependency at its lower bound
"""

import hashlib
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 11)
PYTEST = ["python", "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
# For each task: the extras that it needs, and its commands.
TASKS: dict[str, tuple[list[str], list[list[str]]]] = {
    "example": ([], [["python", "-m", "cpue_lib", "render", "reports/coastal-longline"]]),
    "test": (["test"], [PYTEST]),
    "oldest": (["test"], [PYTEST]),
    "lint": (
        ["test", "lint"],
        [
            ["python", "-m", "ruff", "check"],
            ["python", "-m", "ruff", "format", "--check"],
            ["python", "-m", "mypy"],
            ["lint-imports"],
        ],
    ),
}


def run(*command: object) -> None:
    if code := subprocess.run([str(part) for part in command], cwd=ROOT, check=False).returncode:
        sys.exit(code)


def program(venv: Path, name: str) -> Path:
    return venv / ("Scripts" if sys.platform == "win32" else "bin") / name


def lower_bounds() -> list[str]:
    """Each dependency, pinned to the oldest release that pyproject.toml allows."""
    import tomllib  # after the check of Python's version, since older ones lack it

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [re.sub(r">=([^,;]+)[^;]*", r"==\1", line) for line in project["dependencies"]]


def set_up(venv: Path, extras: list[str], pins: list[str]) -> None:
    """Installs again only for a further extra, or when pyproject.toml or the project's place has changed."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + str(ROOT).encode()).hexdigest()[:16]
    marks = [venv / f"installed-{state}-{part}" for part in ("base", *extras)]
    if not all(mark.exists() for mark in marks):
        print(f"Installing into {venv}. The first time, this takes a few minutes.", flush=True)
        run(sys.executable, "-m", "venv", venv)
        options = ["--quiet", "--disable-pip-version-check", "--prefer-binary"]
        if not sys.dont_write_bytecode:
            options.append("--no-compile")  # Python will compile the few modules that are used
        project = f".[{','.join(extras)}]" if extras else "."
        run(program(venv, "python"), "-m", "pip", "install", *options, "--editable", project, *pins)
        for mark in marks:
            mark.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"cpue-lib needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in TASKS:
        sys.exit(__doc__)
    task, *further = arguments
    extras, commands = TASKS[task]
    venv, pins = ROOT / ".venv", []
    if task == "oldest":
        if sys.version_info[:2] != OLDEST_PYTHON:
            sys.exit("Run this task with Python 3.11: the oldest releases have no wheels for later ones.")
        venv, pins = ROOT / ".venv-oldest", lower_bounds()
    set_up(venv, extras, pins)
    for name, *options in commands:
        run(program(venv, name), *options, *(further if len(commands) == 1 else []))


if __name__ == "__main__":
    main(sys.argv[1:])
