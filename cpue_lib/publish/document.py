"""A paper's folder and the Quarto project around it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from cpue_lib.errors import refuse
from cpue_lib.files import is_archive, project_defaults, read_text
from cpue_lib.paper.includes import resolve, with_included

PAPER, PROJECT = "paper.qmd", "_quarto.yml"
FORMAT = 1
FRONT_MATTER = re.compile(r"\A\s*^---[ \t]*\n(.*?)^(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_IMAGE = re.compile(r"!\[.*?\]\(\s*(?:<([^>]+)>|([^)\s]+))", re.DOTALL)
_PATH_KEYS = ("bibliography", "csl", "template", "css", "reference-doc", "filters", "path")
_NOT_PAPERS = ("templates", "archives", "tests")


def parse_yaml(text: str, place: object, first_line: int = 1) -> dict[str, Any]:
    """Keys and values as Quarto reads them: 'no' and 1.10 stay text."""
    try:
        content = yaml.load(text, yaml.BaseLoader) or {}
    except yaml.YAMLError as error:
        mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        where = f"{place}, line {mark.line + first_line}" if mark else place
        raise refuse(
            where, f"is not valid YAML ({cause})", "Put quotes around text that holds a colon."
        ) from None
    if not isinstance(content, dict):
        raise refuse(place, "is not a list of 'key: value' lines", "Compare it with a new paper's.")
    return {key: _typed(value) for key, value in content.items()}


def _typed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    return {"true": True, "false": False}.get(value.lower(), value.strip())


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []


def merged(base: Any, override: Any) -> Any:
    """Quarto's rule: mappings merge, lists add up, and anything else is replaced."""
    if isinstance(base, dict) and isinstance(override, dict):
        return base | {key: merged(base.get(key), value) for key, value in override.items()}
    if isinstance(base, list):
        return base + [item for item in as_list(override) if item not in base]
    return override


def _with_paths(value: Any, folder: Path, root: Path, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _with_paths(item, folder, root, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, folder, root, key) for item in value]
    return resolve(value, folder, root) if key in _PATH_KEYS and value and isinstance(value, str) else value


def _paths_in(value: Any) -> list[Path]:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return [value] if isinstance(value, Path) else [path for item in items for path in _paths_in(item)]


@dataclass(frozen=True)
class Document:
    """A paper.qmd. Its metadata are the project's and its own, merged, with files as absolute paths."""

    folder: Path
    root: Path
    metadata: dict[str, Any]

    @property
    def path(self) -> Path:
        return self.folder / PAPER

    @property
    def number(self) -> str:
        return _plain(self.metadata.get("sedar", {}).get("number", ""))

    @property
    def title(self) -> str:
        return _plain(self.metadata.get("title", ""))

    @property
    def output_folder(self) -> Path:
        name: str = self.metadata.get("project", {}).get("output-dir", "_output")
        return self.root / name / self.folder.relative_to(self.root)

    def inputs(self) -> set[Path]:
        """The project's files that the paper names or uses, besides analysis and data. Some may be absent."""
        texts = with_included(self.path, self.root)
        found = [names for path in texts if path.is_file() for names in _IMAGE.findall(read_text(path))]
        images = [resolve("".join(names).replace("\\", "/"), self.folder, self.root) for names in found]
        templates = [*(self.root / "templates").rglob("*"), *(self.folder / "text").rglob("*")]
        return {self.root / PROJECT, *texts, *_paths_in(self.metadata), *images, *templates}

    def sources(self) -> dict[str, Path]:
        """The inputs that exist, and the shipped texts, by path from the project's root."""
        shipped = project_defaults()
        found = {
            path.relative_to(shipped).as_posix(): path for path in (shipped / "templates/text").rglob("*.*")
        }
        for path in (path.resolve() for path in sorted(self.inputs()) if path.is_file()):
            inside = path.is_relative_to(self.root)
            found[path.relative_to(self.root).as_posix() if inside else f"outside/{path.name}"] = path
        return dict(sorted(found.items()))


def _settings_by_format(formats: Any) -> dict[str, Any]:
    """`format: html` and `typst: default` only tell Quarto what to write, and undo no setting."""
    named = formats if isinstance(formats, dict) else {}
    return {name: settings for name, settings in named.items() if isinstance(settings, dict)}


def _plain(markdown: object) -> str:
    return " ".join(re.sub(r"\\(\W|_)|\*", r"\1", str(markdown)).split())


def project_root(folder: Path) -> Path | None:
    """The nearest folder, at or above this one, that holds a _quarto.yml, if it is a project of papers."""
    folder = folder.resolve()
    root = next((parent for parent in (folder, *folder.parents) if (parent / PROJECT).is_file()), None)
    return root if root and "cpue-format" in parse_yaml(read_text(root / PROJECT), root / PROJECT) else None


def papers_under(folder: Path) -> list[Path]:
    """The folders of all the papers in a project, or in a part of it."""
    found = [folder] * (folder / PAPER).is_file()
    for child in sorted(folder.iterdir()):
        if child.is_dir() and not child.name.startswith((".", "_")) and child.name not in _NOT_PAPERS:
            found += [] if is_archive(child) or child.is_symlink() else papers_under(child)
    return found


def paper_folder(folder: Path) -> Path:
    """From a paper's folder or its paper.qmd."""
    path = folder if folder.name == PAPER else folder / PAPER
    if not path.is_file():
        raise refuse(folder, f"holds no {PAPER}", "Name a paper's folder, or start one with 'cpue new'.")
    return path.parent.resolve()


def open_document(folder: Path) -> Document:
    path = folder if folder.name == PAPER else folder / PAPER
    folder = paper_folder(folder)
    if (root := project_root(folder)) is None:
        remedy = "Move the folder into its project, or copy _quarto.yml and templates/ from a new one."
        raise refuse(path, f"is not inside a project: no {PROJECT} with 'cpue-format' was found", remedy)
    if not (front := FRONT_MATTER.match(read_text(path))):
        raise refuse(path, "has no front matter", "Start it with the title and authors between '---' lines.")
    metadata: dict[str, Any] = {}
    for file, text, line in ((root / PROJECT, read_text(root / PROJECT), 1), (path, front[1], 2)):
        own = parse_yaml(text, file, line)
        if (version := own.get("cpue-format", str(FORMAT))) != str(FORMAT):
            raise refuse(
                file, f"has format {version}", f"This release reads format {FORMAT}. Upgrade cpue-lib."
            )
        for key in ("sedar", "project", "execute"):
            if not isinstance(own.get(key, {}), dict):
                raise refuse(file, f"'{key}' holds no keys", "Indent its keys under it.")
        own["format"] = _settings_by_format(own.get("format"))
        metadata = merged(metadata, _with_paths(own, file.resolve().parent, root))
    return Document(folder, root, metadata)
