"""Sets the project up in .venv, with nothing but Python and pip, and then runs one task.

python run.py example   renders the example paper
python run.py test      runs the tests; further arguments go to pytest
python run.py lint      runs ruff, mypy and the import-order check
"""

import hashlib
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = SCRIPTS / "python"
OLDEST = (3, 11)
# For each task: the extras that it needs, and its commands.
TASKS: dict[str, tuple[str, list[list[object]]]] = {
    "example": ("", [[PYTHON, "-m", "cpue_lib", "render", "reports/coastal-longline"]]),
    "test": (
        "[test]",
        [[PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]],
    ),
    "lint": (
        "[test,lint]",
        [
            [PYTHON, "-m", "ruff", "check"],
            [PYTHON, "-m", "ruff", "format", "--check"],
            [PYTHON, "-m", "mypy"],
            [SCRIPTS / "lint-imports"],
        ],
    ),
}


def run(*command: object) -> None:
    if code := subprocess.run([str(part) for part in command], cwd=ROOT, check=False).returncode:
        sys.exit(code)


def set_up(extras: str) -> None:
    """Installs again only when the requirements, or the project's place, have changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()).hexdigest()
    done = VENV / f"installed-{wanted[:16]}"
    if not done.exists():
        print(f"Installing into {VENV}. The first time, this takes a few minutes.", flush=True)
        run(sys.executable, "-m", "venv", VENV)
        run(
            PYTHON,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--editable",
            f".{extras}",
        )
        done.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST:
        sys.exit(f"cpue-lib needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in TASKS:
        sys.exit(__doc__)
    extras, commands = TASKS[arguments[0]]
    set_up(extras)
    for command in commands:
        run(*command, *arguments[1:] * (len(commands) == 1))


if __name__ == "__main__":
    main(sys.argv[1:])
