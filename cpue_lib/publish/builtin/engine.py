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
from cpue_lib.files import path_from, project_defaults
from cpue_lib.publish.builtin.execute import Python, execute
from cpue_lib.publish.builtin.options import (
    FILES,
    IN_DOCUMENT,
    METADATA,
    ignored,
    needs_quarto,
    unread_settings,
)
from cpue_lib.publish.builtin.source import Source
from cpue_lib.publish.document import PROJECT, Document, as_list, merged
from cpue_lib.publish.tools import WRITERS, Built, Job, run

_FEATURES = Path(__file__).with_name("features.lua")
_SHIPPED = project_defaults() / "templates" / "engine"
_GENERATED_TABLE = re.compile(  # as paper/tables/writers.py gives it
    r"(?P<start>^::: \{#tbl-[^}]+\}\n)(?P<typst>```\{=typst\}[^`]+```)\s+"
    r"(?P<html>```\{=html\}[^`]+```)\s+(?P<docx>```\{=openxml\}[^`]+```)\s+",
    re.MULTILINE,
)
_EARLY = ("pre-ast", "post-ast", "pre-quarto")
_STOPPING = ("Could not fetch resource", "Duplicate identifier", "Could not convert TeX math")


def build(job: Job, python: Python | None = None) -> Built:
    with tempfile.TemporaryDirectory(prefix="cpue-", ignore_cleanup_errors=True) as scratch:
        return _build(job, python or Python(), Path(scratch))


def _build(job: Job, python: Python, scratch: Path) -> Built:
    document, source = job.document, Source(job.document)
    options = {name: _options(document, WRITERS[name]) for name in job.formats}
    metadata = {name: _metadata(options[name], source, job) for name in job.formats}
    notes = [*source.notes, *unread_settings(document)]
    for given in options.values():
        notes += ignored(given, {*IN_DOCUMENT, *source.keys_shown}, document.path)
    markdown = execute(source.pieces, job, python, scratch)
    for name in job.formats:
        (scratch / f"{name}.md").write_text(_tables_for(WRITERS[name], markdown), encoding="utf-8")
    # The Typst template asks for Quarto's own definitions, which only Quarto's features use.
    (scratch / "templates").mkdir()
    (scratch / "templates" / "definitions.typ").touch()
    with ThreadPoolExecutor() as pool:
        work = {
            name: pool.submit(_convert, document, name, options[name], metadata[name], scratch)
            for name in job.formats
        }
    contents = {}
    for name, done in work.items():
        contents[name], said = done.result()
        notes += said
    engine = f"built-in (pypandoc-binary {version('pypandoc-binary')}, Typst {version('typst')})"
    return Built(engine, contents, notes)


def _tables_for(writer: str, markdown: str) -> str:
    """A generated table comes in every format, and Pandoc is slow to read those that it will drop."""
    return _GENERATED_TABLE.sub(lambda found: found["start"] + found[writer] + "\n\n", markdown)


def _metadata(options: dict[str, Any], source: Source, job: Job) -> dict[str, Any]:
    given = {key: options[key] for key in (*METADATA, *sorted(source.keys_shown)) if key in options}
    metadata: dict[str, Any] = source.with_meta(given, job.document.path)
    if metadata.get("date") in ("today", "now"):
        metadata["date"] = datetime.date.today().isoformat()
    return metadata | {"addendum": job.addendum}


def _options(document: Document, writer: str) -> dict[str, Any]:
    formats = document.metadata["format"]
    if writer not in formats:
        cause = f"'format' has no settings for '{writer}'"
        raise refuse(document.root / PROJECT, cause, "Copy them from a new project's.")
    options: dict[str, Any] = merged(document.metadata, formats[writer])
    for key in FILES:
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
    # The shipped filters do nothing unless the project's own predate them.
    paths = [_SHIPPED / "origin.lua", *early, _SHIPPED / "content.lua", _FEATURES, *late]
    return [f"--lua-filter={path}" for path in paths]


def _pandoc() -> str:
    """The program in the wheel, never another version that happens to be installed."""
    return shutil.which("pandoc", path=str(files("pypandoc") / "files")) or "pandoc"


def _arguments(document: Document, name: str, options: dict[str, Any]) -> list[str]:
    arguments = ["--from=markdown", f"--to={'typst-citations' if name == 'pdf' else name}"]
    arguments += ["--standalone", "--wrap=none", *_filters(options), "--citeproc"]
    # Word records some of these paths, so they are relative.
    arguments += [
        f"--{key}={path_from(document.folder, p)}" for key in FILES for p in as_list(options.get(key))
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
    document: Document, name: str, options: dict[str, Any], metadata: dict[str, Any], scratch: Path
) -> tuple[bytes, list[str]]:
    settings, out = scratch / f"{name}.json", scratch / f"out.{WRITERS[name]}"
    settings.write_text(json.dumps(metadata, ensure_ascii=False), encoding="utf-8")
    places = [
        scratch / f"{name}.md",
        f"--output={out}",
        f"--metadata-file={settings}",
        f"--data-dir={scratch}",
    ]
    said = run([_pandoc(), *places, *_arguments(document, name, options)], document.folder)
    warnings = [
        " ".join(w.split()) for w in re.findall(r"^\[WARNING\] (.*(?:\n  .*)*)", said.text, re.MULTILINE)
    ]
    if causes := said.refusals or [w for w in warnings if any(sign in w for sign in _STOPPING)]:
        raise CpueError(*(Problem(str(document.path), cause) for cause in causes))
    if said.failed:
        raise refuse(document.path, "Pandoc stopped:", said.text.strip())
    notes = said.notes + [warning for warning in warnings if "rsvg-convert" not in warning]
    if name != "pdf":
        return out.read_bytes(), notes
    font = options.get("mainfont")
    if font and not _is_installed(font):
        notes.append(f"the font '{font}' is not installed, so the PDF is set in the template's own.")
    return _typeset(out.read_text(encoding="utf-8"), document, needs_system_fonts=bool(font)), notes


def _is_installed(font: object) -> bool:
    import typst

    return str(font).casefold() in {family.casefold() for family in typst.Fonts().families()}


def _typeset(source: str, document: Document, needs_system_fonts: bool) -> bytes:
    import typst

    if re.search(r'#(?:import|include)\s*"@', source):
        raise needs_quarto(document.path, "a Typst package, which would be downloaded,")
    # Typst's own fonts give the same bytes everywhere. The system's serve for characters they lack.
    for own_fonts in (False,) if needs_system_fonts else (True, False):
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
    line = re.search(r"^ *\d+ │ (.*)", failure.diagnostic, re.MULTILINE)
    where = f", at '{line[1].strip()[:100]}'" if line else ""
    raise refuse(document.path, f"Typst stopped: {failure.message}{where}", remedy)
