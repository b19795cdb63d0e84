"""Starting a paper: its analysis, its paper.qmd and, outside a project, the project's files."""

import datetime
import json
from collections.abc import Iterator
from pathlib import Path
from string import Template

import yaml

from cpue_lib.errors import refuse
from cpue_lib.files import json_bytes, path_from, project_defaults, read_text, write_new_files
from cpue_lib.paper.words import Words
from cpue_lib.publish.document import PAPER, project_root
from cpue_lib.publish.upgrade import project_files
from cpue_lib.results.revisions.previous import previous_files
from cpue_lib.spec.analysis import Species
from cpue_lib.spec.load import Spec, load
from cpue_lib.spec.schema import json_schema

ANALYSIS, SCHEMA = "analysis.yml", "analysis.schema.json"


def from_analysis(folder: Path, analysis: Path) -> list[Path]:
    spec = load(analysis)
    indices = list(spec.indices.values())
    in_place = (folder / ANALYSIS).resolve() == analysis.resolve()
    text = None if in_place else _relocated(read_text(analysis), spec, folder)
    surveys = list(dict.fromkeys(index.survey for index in indices))
    return _start(
        folder, text, list(dict.fromkeys(index.species for index in indices)), surveys, len(indices)
    )


def from_data(folder: Path, data: Path) -> list[Path]:
    from cpue_lib.survey.drafting.draft import draft_analysis

    return _start(folder, draft_analysis(data, folder), [], [], 1)


def _start(
    folder: Path, analysis: str | None, species: list[Species], surveys: list[str], count: int
) -> list[Path]:
    if folder.is_file():
        raise refuse(folder, "is a file", "Name a folder for the paper.")
    shipped = project_defaults()
    title = Words([]).markdown("title", species=species, surveys=surveys, count=count)
    starter = Template(read_text(shipped / "templates" / "starter" / PAPER))
    paper = starter.substitute(
        title=json.dumps(" ".join(title.split()), ensure_ascii=False), today=datetime.date.today()
    )
    files = {folder / PAPER: paper.encode()}
    if analysis is not None:
        files[folder / ANALYSIS] = analysis.encode()
    if not (folder / SCHEMA).exists():
        files[folder / SCHEMA] = json_bytes(json_schema())
    if project_root(folder) is None:
        files |= project_files(folder)
        if not (folder / ".gitattributes").exists():
            files[folder / ".gitattributes"] = b"# Archives are verified byte for byte.\narchives/** -text\n"
    write_new_files(files)
    return [folder / ANALYSIS, folder / PAPER]


def _relocated(text: str, spec: Spec, folder: Path) -> str:
    """The analysis, comments and all, with its paths starting from another folder."""
    files = {*spec.data_files(), *previous_files(spec)}
    found = {node.start_mark.index: node for node in _path_nodes(yaml.compose(text, yaml.BaseLoader), files)}
    for start, node in sorted(found.items(), reverse=True):
        old = text[start : node.end_mark.index]
        anchor = old.split()[0] + " " if old.startswith("&") else ""
        new = json.dumps(path_from(folder, spec.resolve(node.value.strip())), ensure_ascii=False)
        text = text[:start] + anchor + new + old[len(old.rstrip()) :] + text[node.end_mark.index :]
    return text


def _path_nodes(node: yaml.Node | None, files: set[str], key: str = "") -> Iterator[yaml.ScalarNode]:
    """The values that name one of the analysis's files, or an archive that holds one."""
    if isinstance(node, yaml.MappingNode):
        for name, value in node.value:
            yield from _path_nodes(value, files, name.value)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _path_nodes(item, files, key)
    elif isinstance(node, yaml.ScalarNode) and (path := node.value.strip()):
        holds_one = key == "archive" and any(file.startswith(path.rstrip("/\\") + "/") for file in files)
        if path in files or holds_one:
            yield node
