"""Giving a project its copies of the templates, and bringing them up to date."""

from pathlib import Path

from cpue_lib.errors import refuse
from cpue_lib.files import project_defaults, refuse_inside_archive, write_files
from cpue_lib.paper import copies
from cpue_lib.paper.copies import State
from cpue_lib.publish.document import PROJECT, project_root
from cpue_lib.publish.quarto import encryption

ENVIRONMENT = "_environment"  # Quarto reads it


def project_files(root: Path) -> dict[Path, bytes]:
    """Those of a new project."""
    shipped = copies.shipped_for(root)
    files = {root / name: content for name, content in shipped.items()}
    return files | {root / copies.RECORD: copies.record(shipped)} | _environment(root)


def upgrade(folder: Path) -> list[str]:
    """Changes no edited file, and writes all or nothing. Returns a line for each thing done."""
    root = project_root(folder) if folder.exists() else None
    if root is None:
        cause = f"is not inside a project: no {PROJECT} with 'cpue-format' was found"
        raise refuse(folder, cause, "Name a paper's folder, or its project's.")
    refuse_inside_archive(root)
    if root == project_defaults():
        return []
    files, lines = {}, []
    for copy in copies.behind(root):
        path = root / copy.name
        if copy.state is State.EDITED:
            path = _place_beside(root, copy)
            lines.append(f"Kept your edited {copy.name}. The new version is beside it, as {path.name}.")
        else:
            lines.append(f"{'Added' if copy.state is State.MISSING else 'Replaced'} {copy.name}")
        files[path] = copy.shipped
    environment = _environment(root)
    lines += [f"Added {path.name}" for path in environment]
    write_files(files | environment | {root / copies.RECORD: copies.record(copies.shipped_for(root))})
    return lines


def _place_beside(root: Path, copy: copies.Behind) -> Path:
    path = copies.beside(root / copy.name)
    unedited = [*copies.versions_given(root).get(copy.name, []), copies.digest(copy.shipped)]
    if path.exists() and copies.digest(path.read_bytes()) not in unedited:
        remedy = (
            f"Rename it to {Path(copy.name).name} if it has all your edits, or move it. Then upgrade again."
        )
        raise refuse(path, "has been edited, and is never overwritten", remedy)
    return path


def _environment(root: Path) -> dict[Path, bytes]:
    """The setting with which plain `quarto render` encrypts its kernel."""
    lines = [f"{name}={value}\n" for name, value in encryption().items()]
    return (
        {root / ENVIRONMENT: "".join(lines).encode()} if lines and not (root / ENVIRONMENT).exists() else {}
    )
