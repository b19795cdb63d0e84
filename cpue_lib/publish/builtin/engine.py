"""From the executed Markdown to each format, through Pandoc and Typst."""

import datetime
import json
import re
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from cpue_lib.errors import CpueError, Problem, refuse
from cpue_lib.files import path_from
from cpue_lib.publish.builtin.execute import execute
from cpue_lib.publish.builtin.source import needs_quarto, pieces
from cpue_lib.publish.document import Document, as_list, merged
from cpue_lib.publish.tools import WRITERS, Built, run

_HERE = Path(__file__).parent
_METADATA = (
    *("title", "subtitle", "author", "authors", "abstract", "keywords", "date", "lang", "sedar"),
    *("link-citations", "nocite", "number-sections", "toc"),
)
_FILES = ("bibliography", "csl", "template", "css", "reference-doc")
_HANDLED = (
    *("cpue-format", "project", "execute", "jupyter", "engine", "editor", "format", "filters"),
    *("toc-depth", "fig-format", *_FILES),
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
_STOPPING = ("Could not fetch resource", "Duplicate identifier", "Could not convert TeX math")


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
    for key in _FILES:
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


def _pandoc() -> str:
    """The program in the wheel, never another version that happens to be installed."""
    return shutil.which("pandoc", path=str(files("pypandoc") / "files")) or "pandoc"


def _arguments(document: Document, name: str, options: dict[str, Any]) -> list[str]:
    arguments = ["--from=markdown", f"--to={'typst-citations' if name == 'pdf' else name}"]
    arguments += ["--standalone", "--wrap=none", *_filters(options), "--citeproc"]
    # Word records some of these paths, so they are relative.
    arguments += [
        f"--{key}={path_from(document.folder, p)}" for key in _FILES for p in as_list(options.get(key))
    ]
    arguments += [f"--metadata=cpue-folder:/{document.folder.relative_to(document.root).as_posix()}"]
    if name == "html":
        arguments += ["--embed-resources", "--mathml", "--section-divs"]
    if options.get("toc"):
        arguments += ["--toc", f"--toc-depth={options.get('toc-depth', 3)}"]
    if name != "pdf" and options.get("number-sections"):
        arguments.append("--number-sections")
    return arguments


def _convert(
    document: Document, name: str, options: dict[str, Any], addendum: bool, scratch: Path
) -> tuple[bytes, list[str]]:
    metadata = {key: options[key] for key in _METADATA if key in options} | {"addendum": addendum}
    if metadata.get("date") in ("today", "now"):
        metadata["date"] = datetime.date.today().isoformat()
    settings, out = scratch / f"{name}.json", scratch / f"out.{WRITERS[name]}"
    settings.write_text(json.dumps(metadata, ensure_ascii=False), encoding="utf-8")
    places = [scratch / "paper.md", f"--output={out}", f"--metadata-file={settings}", f"--data-dir={scratch}"]
    said = run([_pandoc(), *places, *_arguments(document, name, options)], document.folder)
    warnings = [
        " ".join(w.split()) for w in re.findall(r"^\[WARNING\] (.*(?:\n  .*)*)", said.text, re.MULTILINE)
    ]
    if causes := said.refusals or [w for w in warnings if any(sign in w for sign in _STOPPING)]:
        raise CpueError(*(Problem(str(document.path), cause) for cause in causes))
    if said.failed:
        raise refuse(document.path, "Pandoc stopped:", said.text.strip())
    content = _typeset(out.read_text(encoding="utf-8"), document) if name == "pdf" else out.read_bytes()
    return content, said.notes + [warning for warning in warnings if "rsvg-convert" not in warning]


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
    if "escape the project root" in failure.message or "file not found" in failure.message:
        cause = f"an image is missing, or lies outside the project: {failure.message}"
        raise refuse(document.path, cause, "Put it in the paper's folder, and check its name.")
    remedy = " ".join(failure.hints) or "Check any raw Typst and any unusual characters."
    raise refuse(document.path, f"Typst stopped: {failure.message}", remedy)
