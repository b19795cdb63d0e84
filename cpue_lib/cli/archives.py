"""Commands that freeze, prove and compare revisions, and hand the index on."""

import math
import re
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from cpue_lib.cli.common import PATH, warn
from cpue_lib.errors import counted, refuse

INCOMPLETE = 3  # the exit status of a verification that lacks its data; click uses 2 for a wrong call
CORRECTED = 4  # and of one whose index a correction has changed
_YEAR = click.IntRange(1, 9999)
_EXPORTS = ("ss", "bam", "jabba", "csv", "covariance", "xlsx", "scripts")
# The formats that each option of the export serves.
_SERVES = {
    "month": ["ss", "csv"],
    "fleet": ["ss"],
    "units": ["ss"],
    "years": ["jabba"],
    "include_data": ["scripts"],
}


def _show(lines: Iterable[str]) -> None:
    """Text from an archive must not steer the terminal, nor forge a line of the report."""
    for line in lines:
        click.echo(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", line))


@contextmanager
def _tidy_when_terminated() -> Iterator[None]:
    """Makes a request to terminate unwind like Ctrl+C, so that unfinished folders are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)


@click.command()
@click.argument("folder", type=PATH)
@click.option("--out", type=PATH, help="The new archive. By default archives/<document number>/<revision>.")
@click.option(
    "--to", "formats", multiple=True, type=click.Choice(["pdf", "html", "docx"]), help="By default all three."
)
@click.option("--engine", type=click.Choice(["auto", "quarto", "builtin"]), default="auto", show_default=True)
@click.option(
    "--withhold-data/--include-data",
    "withhold",
    default=None,
    help="Keep only the checksums of the survey files. The default when a vessel column is named.",
)
def archive(
    folder: Path, out: Path | None, formats: tuple[str, ...], engine: str, withhold: bool | None
) -> None:
    """Render a paper and freeze it with its inputs and results.

    \b
    Examples:
      cpue archive my-paper
      cpue archive my-paper --out submitted --withhold-data
    """
    from cpue_lib.publish.archive.create import FORMATS, create_archive

    with _tidy_when_terminated():
        made = create_archive(folder, out, tuple(dict.fromkeys(formats)) or FORMATS, engine, withhold, warn)
    warn(made.notes)
    click.echo(f"Rendered with: {made.manifest.engine}")
    if withheld := [one.declared for one in made.manifest.inputs if not one.archived]:
        click.echo(f"Withheld, and kept only as checksums: {', '.join(withheld)}")
        click.echo("Keep these files as they are: 'cpue verify --data' needs them.")
    click.echo(f"The archive is in {made.folder}")


@click.command()
@click.argument("folder", metavar="ARCHIVE", type=PATH)
@click.option("--data", multiple=True, type=PATH, help="A withheld survey file, or a folder that holds them.")
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 0.1),
    default=1e-6,
    show_default=True,
    help="The relative difference up to which two numbers agree.",
)
def verify(folder: Path, data: tuple[Path, ...], tolerance: float) -> None:
    """Check an archive's files, refit it, and compare the results.

    Exits with 0 when all agree, and 1 when files, documents or numbers differ. With the files intact, it
    exits with 3 when withheld data are needed for the refit, and 4 when a correction changes the index.

    \b
    Examples:
      cpue verify archives/SEDAR00-DW-01/1
      cpue verify submitted --data confidential/logbook.csv
    """
    from cpue_lib.publish.archive import verify as verifying

    found = verifying.verify(folder, data, tolerance)
    _show(found.lines())
    if found.differs:
        sys.exit(1)
    if found.lacking:
        sys.exit(INCOMPLETE)
    sys.exit(CORRECTED if found.superseded else 0)


@click.command()
@click.argument("old", type=PATH)
@click.argument("new", type=PATH)
def diff(old: Path, new: Path) -> None:
    """Show what changed: data, settings, terms, index and CV.

    OLD and NEW are each an archive, a paper's folder or an analysis file.

    \b
    Example:
      cpue diff archives/SEDAR00-DW-01/1 my-paper
    """
    from cpue_lib.publish.archive.diff import differences
    from cpue_lib.publish.archive.revision import open_revision

    before, after = open_revision(old), open_revision(new)
    warn([*before.warnings, *after.warnings])
    _show([f"Old: {old}", f"New: {new}", *differences(before, after)])


@click.command()
@click.argument("source", type=PATH)
@click.option("--out", type=PATH, required=True, help="The folder to write into.")
@click.option("--to", "formats", multiple=True, type=click.Choice(_EXPORTS), help="By default all.")
@click.option("--index", "indices", multiple=True, metavar="NAME", help="An index to export. By default all.")
@click.option(
    "--month",
    type=click.FloatRange(1, 13, max_open=True),
    default=7,
    show_default=True,
    help="For ss and csv.",
)
@click.option(
    "--fleet", type=click.IntRange(1), default=1, show_default=True, help="For ss: that of the first index."
)
@click.option("--units", type=click.Choice(["numbers", "biomass"]), help="For ss: what the index measures.")
@click.option("--years", type=(_YEAR, _YEAR), metavar="FIRST LAST", help="For jabba: the years of the catch.")
@click.option("--include-data", is_flag=True, help="For scripts: write even confidential rows.")
def export(source: Path, out: Path, formats: tuple[str, ...], **settings: Any) -> None:
    """Write input for assessment models, a workbook, and scripts that reproduce the index.

    SOURCE is a paper's folder, an analysis file or an archive. 'csv' serves WHAM, ASAP, SPiCT and FIMS.

    \b
    Examples:
      cpue export my-paper --out assessment
      cpue export my-paper --out assessment --to ss --index all --fleet 4 --month 6
      cpue export my-paper --out assessment --to jabba --years 1981 2024
      cpue export my-paper --out review --to scripts
    """
    from cpue_lib.publish.export import write

    formats = formats or _EXPORTS
    for name, served in _SERVES.items():
        given = click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT
        if given and not set(served) & set(formats):
            flag = f"--{name.replace('_', '-')}"
            raise refuse(flag, "would have no effect", f"Remove it, or add '--to {served[0]}'.")
    if math.isnan(settings["month"]):  # NaN passes click's range
        raise refuse("--month", "is not a number", "Give a month from 1 to 12.")
    done = write.export(source, out, write.Options(formats, **settings))
    warn(done.warnings)
    _show([*done.notes, *(f"Wrote {out / name}" for name in done.files)])


@click.command()
@click.argument("folder", type=PATH, default=".")
@click.option("--out", type=PATH, help="The site's folder. By default FOLDER/_output/site.")
@click.option("--title", default="Working papers", show_default=True, help="The heading of the page.")
def site(folder: Path, out: Path | None, title: str) -> None:
    """Build a web page of the papers archived under FOLDER.

    The site holds copies of the documents and indices, and no survey data.

    \b
    Example:
      cpue site --out public --title "Data workshop papers"
    """
    from cpue_lib.publish.site import build_site

    built = build_site(folder, out or folder / "_output" / "site", title)
    revisions = counted(sum(map(len, built.papers)), "revision")
    click.echo(f"Listed {counted(len(built.papers), 'paper')} and {revisions} in {built.page}")
    warn(built.warnings)
    for path, reason in built.left_out.items():
        click.echo(f"Error: left out {path}. {reason}", err=True)
    sys.exit(1 if built.left_out else 0)


COMMANDS = [archive, verify, diff, export, site]
