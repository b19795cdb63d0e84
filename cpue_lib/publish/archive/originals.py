"""The author's files that an archive copies, and where it keeps them."""

from collections.abc import Mapping
from pathlib import Path

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import checksum, unportable
from cpue_lib.publish.document import Document
from cpue_lib.results.manifest import Input
from cpue_lib.spec.load import Spec


def in_source(document: Document, path: Path) -> str:
    return f"data/source/{path.relative_to(document.root).as_posix()}"


def originals(
    document: Document, spec: Spec, data: Mapping[str, str], withhold: bool
) -> tuple[dict[str, Path], list[Input]]:
    """The files to copy, by their place in the archive. Those inside the project keep its layout."""
    root = document.root
    copies = {f"data/source/{name}": path for name, path in document.sources().items()}
    for name in ("paper.qmd", "analysis.yml"):
        copies[in_source(document, document.folder / name)] = document.folder / name
    if withhold:  # also under any other name
        copies = {
            name: copies[name] for name, digest in checksums_of(copies).items() if digest not in data.values()
        }
    tables = [p.csv for one in spec.indices.values() if (p := one.report.previous) and p.csv]
    placed: dict[Path, str] = {}
    for declared in [*([] if withhold else data), *tables]:
        path = spec.resolve(declared).resolve()
        if path.is_relative_to(root):
            placed[path] = f"data/source/{path.relative_to(root).as_posix()}"
        else:
            placed.setdefault(path, f"data/inputs/{len(placed) + 1}/{spec.resolve(declared).name}")
    paths = {declared: spec.resolve(declared).resolve() for declared in data}
    inputs = [
        Input(declared=name, sha256=data[name], size=path.stat().st_size, archived=placed.get(path))
        for name, path in paths.items()
    ]
    return copies | {name: path for path, name in placed.items()}, inputs


def checksums_of(paths: Mapping[str, Path]) -> dict[str, str]:
    try:
        return {name: checksum(path) for name, path in paths.items()}
    except OSError as error:
        raise refuse(error.filename, f"cannot be read ({error.strerror})", "Check the path.") from None


def require_portable(copies: Mapping[str, Path]) -> None:
    remedy = "Rename it, also where the paper or the analysis refers to it. An archive must open anywhere."
    found = unportable(copies)
    if found:
        raise CpueError(*(Problem(str(copies[name]), cause, remedy) for name, cause in found.items()))
