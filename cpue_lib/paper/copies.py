"""A project's copies of the shipped templates, and which of them have fallen behind.

A project records the hash of each file as it was given. A copy that still has that hash is unedited.
Projects from before that record are known by unrecorded.json, which is complete and never changes.
"""

import hashlib
import json
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from cpue_lib.errors import refuse, some
from cpue_lib.files import json_bytes, project_defaults, read_text

RECORD = "templates/copies.json"
_FORMAT = 1
_TEXTS = "templates/text/"
_UNRECORDED = Path(__file__).with_name("unrecorded.json")  # each file's versions, oldest first


class State(Enum):
    MISSING = "missing"
    UNEDITED = "unedited"
    EDITED = "edited"


@dataclass(frozen=True)
class Behind:
    name: str  # the path from the project's root
    state: State
    shipped: bytes


def digest(content: bytes) -> str:
    """The same whether or not Git or an editor has changed the line ends."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def shipped_for(root: Path) -> dict[str, bytes]:
    """What a project has a copy of. The texts stay in the package, unless it has copied them already."""
    shipped = project_defaults()
    paths = [
        shipped / "_quarto.yml",
        *shipped.glob("templates/*.*"),
        *shipped.glob("templates/filters/**/*.lua"),
    ]
    paths += [
        path for path in shipped.glob(f"{_TEXTS}**/*.*") if (root / path.relative_to(shipped)).is_file()
    ]
    return {path.relative_to(shipped).as_posix(): path.read_bytes() for path in sorted(paths)}


def record(given: dict[str, bytes]) -> bytes:
    return json_bytes(
        {"format": _FORMAT, "given": {name: digest(content) for name, content in given.items()}}
    )


def versions_given(root: Path) -> dict[str, list[str]]:
    """The hashes that an unedited copy of each file may have. The last is that of the latest one given."""
    versions: dict[str, list[str]] = json.loads(read_text(_UNRECORDED))
    if not (path := root / RECORD).is_file():
        return versions
    try:
        content = json.loads(read_text(path))
        if content["format"] != _FORMAT:
            raise refuse(path, f"has format {content['format']}", "Upgrade cpue-lib.")
        return versions | {name: [*versions.get(name, []), last] for name, last in content["given"].items()}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise refuse(path, "is damaged", "Restore it, or delete it and run 'cpue upgrade'.") from None


def behind(root: Path) -> list[Behind]:
    versions, found = versions_given(root), []
    for name, shipped in shipped_for(root).items():
        if not (root / name).is_file():
            found.append(Behind(name, State.MISSING, shipped))
            continue
        own, given = digest((root / name).read_bytes()), versions.get(name, [])
        if own == digest(shipped):
            continue
        if own in given:
            found.append(Behind(name, State.UNEDITED, shipped))
        elif given[-1:] != [digest(shipped)] and not name.startswith(_TEXTS):  # a reworded text is meant so
            found.append(Behind(name, State.EDITED, shipped))
    return found


def beside(path: Path) -> Path:
    """Where the new version of an edited copy goes."""
    return path.with_name(f"{path.stem}.new{path.suffix}")


def notices(root: Path) -> list[str]:
    """What a render tells the author."""
    found = []
    if old := [Path(copy.name).name for copy in behind(root) if copy.state is not State.MISSING]:
        found.append(f"the project has old copies of the templates ({some(old, 3)}). Run 'cpue upgrade'.")
    for name in shipped_for(root):
        if (new := beside(root / name)).is_file():
            found.append(
                f"{new.name} is newer than your edited {name}. Move your edits into it, and rename it."
            )
    return found
