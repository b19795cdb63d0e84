"""From the executed Markdown to each format, through Pandoc and Typst."""

import datetime
import json
import os
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.publish.builtin.execute import execute
from cpue_lib.publish.builtin.source import needs_quarto, pieces
from cpue_lib.publish.document import Document, as_list, merged
from cpue_lib.publish.tools import WRITERS, Built, run

_HERE = Path(__file__).parent
_METADATA = (
    *("title", "subtitle", "author", "authors", "abstract", "keywords", "date", "lang", "sedar"),
    *("link-citations", "nocite", "number-sections", "toc"),
)
_HANDLED = (
    *("cpue-format", "project", "execute", "jupyter", "engine", "editor", "format", "filters"),
    *("bibliography", "csl", "template", "css", "reference-doc", "toc-depth", "fig-format"),
)
# Options of Quarto that this engine always behaves as if it had been given.
_FIXED = {
    "date-format": "iso",
    "citeproc": True,
    "pdf-standard": "ua-1",
    "theme": "none",
    "minimal": True,
    "embed-resources": True,
    "html-math-method": "mathml",
}
_EARLY = ("pre-ast", "post-ast", "pre-quarto")
_STOPPING = ("not found", "Could not fetch resource", "Duplicate identifier", "Could not convert TeX math")


def build(document: Document, formats: list[str], addendum: bool) -> Built:
    options = {name: _options(document, WRITERS[name]) for name in formats}
    source = pieces(document)
    with tempfile.TemporaryDirectory(prefix="cpue-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        markdown = execute(source, document, scratch, "docx" in formats)
        (scratch / "paper.md").write_text(markdown, encoding="utf-8")
        # The Typst template asks for Quarto's own definitions, which only Quarto's features use.
        (scratch / "templates").mkdir()
        (scratch / "templates" / "definitions.typ").touch()
        with ThreadPoolExecutor() as pool:
            made = list(
                pool.map(lambda name: _convert(document, name, options[name], addendum, scratch), formats)
            )
    contents = {name: content for name, (content, _) in zip(formats, made, strict=True)}
    engine = f"built-in (pypandoc-binary {version('pypandoc-binary')}, Typst {version('typst')})"
    return Built(engine, contents, [note for _, notes in made for note in notes])


def _options(document: Document, writer: str) -> dict[str, Any]:
    formats = document.metadata.get("format")
    if not isinstance(formats, dict) or not isinstance(formats.get(writer), dict):
        remedy = "Remove 'format' from the front matter, and use '--to' to choose outputs."
        raise refuse(document.path, f"'format' has no settings for '{writer}'", remedy)
    options: dict[str, Any] = merged(document.metadata, formats[writer])
    for key, value in options.items():
        if key not in (*_METADATA, *_HANDLED) and (key not in _FIXED or _FIXED[key] != value):
            raise needs_quarto(document.path, f"the option '{key}'")
    for key in ("bibliography", "csl", "template", "css", "reference-doc"):
        for path in as_list(options.get(key)):
            if not Path(path).is_file():
                raise refuse(document.path, f"'{key}' names {path}, which does not exist", "Check the path.")
    return options


def _filters(options: dict[str, Any]) -> list[str]:
    listed = [f if isinstance(f, dict) else {"path": f} for f in as_list(options.get("filters"))]
    for entry in listed:
        if Path(entry.get("path", "")).suffix != ".lua":
            raise needs_quarto(entry.get("path", entry), "a filter that is not in Lua")
    early = [entry["path"] for entry in listed if entry.get("at", "pre-quarto") in _EARLY]
    late = [entry["path"] for entry in listed if entry["path"] not in early]
    own = [_HERE / "features.lua", _HERE / "crossref.lua"]
    return [f"--lua-filter={path}" for path in (*early, *own, *late)]


def _convert(
    document: Document, name: str, options: dict[str, Any], addendum: bool, scratch: Path
) -> tuple[bytes, list[str]]:
    import pypandoc

    metadata = {key: options[key] for key in _METADATA if key in options} | {"addendum": addendum}
    if metadata.get("date") in ("today", "now"):
        metadata["date"] = datetime.date.today().isoformat()
    settings, out = scratch / f"{name}.json", scratch / f"out.{WRITERS[name]}"
    settings.write_text(json.dumps(metadata, ensure_ascii=False), encoding="utf-8")
    bundled = next((Path(pypandoc.__file__).parent / "files").glob("pandoc*"), "pandoc")
    writer = "typst-citations" if name == "pdf" else name
    command = [
        bundled,
        scratch / "paper.md",
        "--from=markdown",
        f"--to={writer}",
        "--standalone",
        "--wrap=none",
    ]
    command += [f"--output={out}", f"--metadata-file={settings}", f"--data-dir={scratch}"]
    command += [*_filters(options), "--citeproc"]
    for key in ("bibliography", "csl", "template", "css", "reference-doc", "toc-depth"):
        command += [f"--{key}={value}" for value in as_list(options.get(key))]
    if name == "html":
        command += ["--embed-resources", "--mathml", "--section-divs"]
    if options.get("toc"):
        command.append("--toc")
    if name != "pdf" and options.get("number-sections"):
        command.append("--number-sections")
    places = {"CPUE_ROOT": document.root, "CPUE_FOLDER": document.folder.relative_to(document.root)}
    said = run(command, document.folder, os.environ | {key: path.as_posix() for key, path in places.items()})
    warnings = [
        " ".join(w.split()) for w in re.findall(r"^\[WARNING\] (.*(?:\n  .*)*)", said.text, re.MULTILINE)
    ]
    if causes := said.refusals or [w for w in warnings if any(sign in w for sign in _STOPPING)]:
        raise CpueError(*(Problem(str(document.path), cause) for cause in causes))
    if said.failed:
        raise refuse(document.path, "Pandoc stopped:", said.text.strip())
    content = _typeset(out.read_text(encoding="utf-8"), document) if name == "pdf" else out.read_bytes()
    return content, said.notes + warnings


def _typeset(source: str, document: Document) -> bytes:
    import typst

    if re.search(r'#(?:import|include)\s*"@', source):
        raise needs_quarto(document.path, "a Typst package, which would be downloaded,")
    # Typst's own fonts give the same bytes everywhere. The system's serve for characters they lack.
    for own_fonts in (True, False):
        try:
            pdf = typst.compile(  # type: ignore[type-var]
                source.encode(), root=document.root, ignore_system_fonts=own_fonts, pdf_standards=["ua-1"]
            )
        except typst.TypstError as error:
            failure = error
        else:
            assert isinstance(pdf, bytes)
            return pdf
    remedy = " ".join(failure.hints) or "Check the raw Typst, the heading levels and any unusual characters."
    raise refuse(document.path, f"Typst stopped: {failure.message}", remedy)
