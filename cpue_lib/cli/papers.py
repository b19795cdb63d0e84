"""The commands that start and render papers."""

import re
from contextlib import suppress
from pathlib import Path

import click

from cpue_lib.cli.common import PATH
from cpue_lib.errors import Problems, refuse

ENGINES = click.Choice(["auto", "quarto", "builtin"])


@click.command()
@click.argument("folder", type=PATH)
@click.option("--analysis", type=PATH, help="Build the paper around this analysis.yml.")
@click.option("--data", type=PATH, help="Draft analysis.yml from this survey file.")
def new(folder: Path, analysis: Path | None, data: Path | None) -> None:
    """Start a paper in FOLDER. Nothing is overwritten.

    Outside a project, FOLDER becomes a Quarto project of its own.

    \b
    Examples:
      cpue new my-paper --data sets.xlsx
      cpue new reports/blacktip --analysis old/analysis.yml
    """
    from cpue_lib.publish.new import from_analysis, from_data

    if analysis and not data:
        settings, paper = from_analysis(folder, analysis)
    elif data and not analysis:
        settings, paper = from_data(folder, data)
        draft = settings.read_text(encoding="utf-8")
        for found in re.finditer(r"^.*# GUESS.*|^ *# TO DO.*(?:\n *#.*)*", draft, re.MULTILINE):
            click.echo(f"line {draft.count(chr(10), 0, found.start()) + 1}: {found[0].strip()}")
    else:
        raise click.UsageError("Give either --data FILE or --analysis FILE.")
    click.echo(
        f"Started {paper}.\nNext: look over {settings}, then run 'cpue check' and 'cpue render' on {folder}."
    )


@click.command()
@click.argument("folder", type=PATH, default=".")
@click.option(
    "--to",
    "formats",
    type=click.Choice(["pdf", "html", "docx"]),
    multiple=True,
    help="A format to write. Repeat it for several.  [default: pdf and html]",
)
@click.option(
    "--engine",
    type=ENGINES,
    default="auto",
    help="By default Quarto if it is installed, and otherwise the built-in engine.",
)
@click.option("--out", type=PATH, help="Write here instead of the project's _output folder.")
@click.option("--addendum", is_flag=True, help="Render only the addendum, as a document of its own.")
@click.option("--all", "everything", is_flag=True, help="Also render the papers under a paper's folder.")
def render(
    folder: Path, formats: tuple[str, ...], engine: str, out: Path | None, addendum: bool, everything: bool
) -> None:
    """Render the paper in FOLDER, or else every paper under it.

    \b
    Examples:
      cpue render my-paper
      cpue render my-paper --to docx
      cpue render reports
    """
    from cpue_lib.publish.document import PAPER, papers_under
    from cpue_lib.publish.render import render as render_one

    several = papers_under(folder) if folder.is_dir() else []
    if len(several) > 1 and (folder / PAPER).exists() and not everything:
        click.echo(f"Note: there are more papers under {folder}. Add --all to render them too.", err=True)
        several = []
    problems = Problems()
    for paper in several or [folder]:
        click.echo(f"Rendering {paper} ...")
        with problems.gather():
            target = out / paper.relative_to(folder) if out else None
            done = render_one(paper, formats or ("pdf", "html"), engine, target, addendum)
            for note in done.notes:
                click.echo(f"Note: {note}", err=True)
            click.echo("\n".join([f"Engine: {done.engine}", *(f"Wrote {path}" for path in done.files)]))
    problems.stop_if_any()


@click.command()
@click.argument("folder", type=PATH, default=".")
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="By default any that is free.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--engine",
    type=ENGINES,
    default="auto",
    help="By default the built-in engine, which is quicker, unless the paper needs Quarto.",
)
def preview(folder: Path, port: int, no_browser: bool, engine: str) -> None:
    """Show the paper in FOLDER in a browser, rebuilt on every save.

    It follows the prose, analysis.yml and the data. Only this computer can see the page.

    \b
    Example:
      cpue preview my-paper
    """
    import threading
    import webbrowser

    from cpue_lib.publish.preview.loop import preview as run_preview

    def announce(url: str) -> None:
        click.echo(f"Previewing {folder} at {url}\nPress Ctrl+C to stop.")
        if not no_browser:  # some browsers keep their caller waiting
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    with suppress(KeyboardInterrupt):
        run_preview(folder, engine, port, announce, click.echo)


@click.command()
@click.argument("folder", type=PATH)
@click.argument("name", required=False)
def reword(folder: Path, name: str | None) -> None:
    """Copy a generated text into FOLDER/text, to edit it there.

    Without NAME, list the texts. The paper then uses your copy: reword it, or replace it with plain
    Markdown. 'tables' and 'figures' hold the captions, notes and alternative text.

    \b
    Example:
      cpue reword my-paper selection
    """
    from cpue_lib.errors import suggest
    from cpue_lib.files import write_new_files
    from cpue_lib.paper.words import SHIPPED, texts_in
    from cpue_lib.publish.document import open_document

    document = open_document(folder)
    texts = {stem: path for stem, path in texts_in(SHIPPED).items() if stem != "title"}
    if name is None:
        click.echo("\n".join(texts))
    elif name not in texts:
        raise refuse(f"'{name}'", "is not a generated text", suggest(name, texts))
    else:
        copy = document.folder / "text" / texts[name].name
        write_new_files({copy: texts[name].read_bytes()})
        click.echo(f"Edit {copy}")


@click.command()
@click.argument("folder", type=PATH, default=".")
def upgrade(folder: Path) -> None:
    """Bring the templates of FOLDER's project up to date.

    Unedited copies are replaced. An edited one is left alone, and gets the new version beside it.

    \b
    Example:
      cpue upgrade my-paper
    """
    from cpue_lib.publish.upgrade import upgrade as upgrade_project

    click.echo("\n".join(upgrade_project(folder)) or "The templates are up to date.")


COMMANDS = [new, render, preview, reword, upgrade]
