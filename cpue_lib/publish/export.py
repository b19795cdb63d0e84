"""The index in the forms that an assessment reads: Stock Synthesis, JABBA, a covariance and a workbook."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from cpue_lib.errors import refuse, some, suggest
from cpue_lib.files import csv_bytes, file_names, refuse_inside_archive, write_files
from cpue_lib.index.lo import log_se
from cpue_lib.publish.archive.revision import Revision, open_revision
from cpue_lib.results.snapshot import Snapshot, covariance_csv, parse

FORMATS = ("ss", "jabba", "covariance", "xlsx")
Sheet = tuple[str, str, list[list[Any]]]  # name, caption, and rows under their header


@dataclass(frozen=True)
class Options:
    formats: Sequence[str] = FORMATS
    indices: Sequence[str] = ()  # by default all
    month: float = 7
    fleet: int = 1  # of the first index; the others follow on
    years: tuple[int, int] | None = None


@dataclass(frozen=True)
class Exported:
    files: list[Path]
    fleets: dict[str, int]  # empty without Stock Synthesis
    warnings: list[str]


def export(source: Path, out: Path, options: Options) -> Exported:
    """`source` is a paper's folder, an analysis file or an archive."""
    refuse_inside_archive(out)
    revision = open_revision(source)
    names = list(dict.fromkeys(options.indices or revision.snapshots))
    for name in names:
        if name not in revision.snapshots:
            raise refuse(source, f"has no index '{name}'", suggest(name, revision.snapshots))
    files: dict[str, bytes] = {}
    fleets: dict[str, int] = {}
    warnings = list(map(str, revision.warnings))
    if set(options.formats) != {"xlsx"}:
        tables = {name: _complete_table(revision, name, source) for name in names}
        warnings += [text for name in names for text in _cautions(revision.snapshots[name], tables[name])]
        series = {name: usable(table) for name, table in tables.items()}
        if "ss" in options.formats:
            fleets = {name: fleet for fleet, name in enumerate(names, options.fleet)}
            files["stock-synthesis.txt"] = stock_synthesis(series, fleets, options.month)
        if "jabba" in options.formats:
            years = _jabba_years(tables, options.years, warnings)
            files["jabba-cpue.csv"], files["jabba-se.csv"] = (
                jabba(series, c, years) for c in ("index", "se")
            )
        if "covariance" in options.formats:
            for name, safe in file_names(names).items():
                files[f"covariance-{safe}.csv"] = _covariance(revision, name, series[name].index.tolist())
    if "xlsx" in options.formats:
        files["tables.xlsx"] = workbook(list(_sheets(revision, names)))
    write_files({out / name: content for name, content in files.items()})
    return Exported([out / name for name in files], fleets, warnings)


def _complete_table(revision: Revision, name: str, source: Path) -> pd.DataFrame:
    if revision.results:
        return revision.results[name].table
    if withheld := revision.snapshots[name].withheld:
        cause = f"withholds {some(withheld)} as confidential, so the assessment would get part of the index"
        raise refuse(source, cause, "Export from the paper's folder, or ask only for '--to xlsx'.")
    return revision.snapshots[name].table


def _cautions(snapshot: Snapshot, table: pd.DataFrame) -> Iterator[str]:
    if snapshot.withheld:
        yield (
            f"Index '{snapshot.name}': the assessment files include {some(snapshot.withheld, 200)}, "
            "in which fewer than three vessels fished. Keep them confidential."
        )
    if without := table["year"][table["index"].notna() & ~(table["cv"] > 0)].tolist():
        yield f"Index '{snapshot.name}': {some(without, 200)} left out, for lack of a CV above zero."
    if snapshot.analysis.simulated:
        yield f"Index '{snapshot.name}' comes from simulated data."


def usable(table: pd.DataFrame) -> pd.DataFrame:
    """Index and log-scale SE by year, where there are both: an assessment cannot weigh one without."""
    known = table[table["index"].notna() & (table["cv"] > 0)]
    return pd.DataFrame(
        {"index": known["index"].to_numpy(), "se": log_se(known["cv"].to_numpy())}, known["year"]
    )


def stock_synthesis(series: Mapping[str, pd.DataFrame], fleets: Mapping[str, int], month: float) -> bytes:
    """The block of index observations of a Stock Synthesis 3.30 data file."""
    lines = ["# year month fleet index se"]
    for name, values in series.items():
        lines.append(f"# fleet {fleets[name]}: {name}")
        lines += [
            f"{year} {month:g} {fleets[name]} {index:.10g} {se:.10g}"
            for year, index, se in values.itertuples()
        ]
    return "\n".join([*lines, "-9999 0 0 0 0", ""]).encode("ascii", errors="replace")


def jabba(series: Mapping[str, pd.DataFrame], column: str, years: range) -> bytes:
    rows = ([year, *(values[column].get(year) for values in series.values())] for year in years)
    return csv_bytes([["Year", *series], *rows])


def _jabba_years(
    tables: Mapping[str, pd.DataFrame], asked: tuple[int, int] | None, warnings: list[str]
) -> range:
    every = pd.concat(tables.values())
    first, last = asked or (int(every["year"].min()), int(every["year"].max()))
    years, known = range(first, last + 1), sorted(set(every["year"][every["index"].notna()].tolist()))
    outside = [year for year in known if year not in years]
    if outside == known:
        remedy = f"The index runs from {known[0]} to {known[-1]}. Give the first year first."
        raise refuse("--years", f"{first} to {last} holds no year with an index", remedy)
    if outside:
        warnings.append(f"The JABBA files leave out {some(outside, 200)}, which lie outside --years.")
    return years


def _covariance(revision: Revision, name: str, years: list[int]) -> bytes:
    """Only the years with an index, so that the matrix has no gaps."""
    if result := revision.results.get(name):
        kept = np.isin(result.survey.years, years)
        return covariance_csv(years, result.estimate.log_covariance[np.ix_(kept, kept)].tolist())
    rows = {
        row.get("year"): row
        for row in parse(revision.snapshots[name].files["covariance.csv"], "covariance.csv")
    }
    return covariance_csv(years, [[rows.get(year, {}).get(str(other)) for other in years] for year in years])


def _sheets(revision: Revision, names: list[str]) -> Iterator[Sheet]:
    """Each index and its selection steps at full precision, then the tables as the paper prints them."""
    for name in names:
        snapshot = revision.snapshots[name]
        mark = " Simulated data." if snapshot.analysis.simulated else ""
        blank = " Years with fewer than three vessels are blank." if snapshot.withheld else ""
        for file, caption in (
            ("index", f"Index '{name}' by year, unscaled, in {snapshot.analysis.units}.{blank}{mark}"),
            ("steps", f"Every model tried for index '{name}'.{mark}"),
        ):
            if rows := parse(snapshot.files[f"{file}.csv"], f"{file}.csv"):
                yield f"{file} {name}", caption, [list(rows[0]), *(list(row.values()) for row in rows)]
    if revision.analysis:
        from cpue_lib.paper.paper import Paper

        mark = "Simulated data." * any(one.analysis.simulated for one in revision.snapshots.values())
        for table in Paper(revision.analysis).tables():
            caption = re.sub(r"\\(.)|\*", r"\1", table.caption)  # without its Markdown
            about = " ".join(filter(None, [caption, table.closing and f"{table.closing}.", table.note, mark]))
            yield table.label.removeprefix("tbl-"), about, table.records()


def workbook(sheets: Sequence[Sheet]) -> bytes:
    """A list of contents, then one sheet for each table. Text is never taken for a formula or a link."""
    out = io.BytesIO()
    names = _sheet_names(name for name, _, _ in sheets)
    contents: list[list[Any]] = [["Sheet", "Table"], *([n, s[1]] for n, s in zip(names, sheets, strict=True))]
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})  # the same bytes on every run
        bold = book.add_format({"bold": True})
        for name, (_, _, rows) in zip(["Contents", *names], [("", "", contents), *sheets], strict=True):
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(r, c, value, None if r else bold)
                    elif value is not None and math.isfinite(value):
                        sheet.write_number(r, c, value)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return out.getvalue()


def _sheet_names(wanted: Iterable[str]) -> list[str]:
    """Excel allows 31 characters, without some symbols, and ignores case."""
    names: list[str] = []
    for number, text in enumerate(wanted, 1):
        name = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", text)[:26].strip()
        while not name or name.casefold() in ("contents", "history", *map(str.casefold, names)):
            name = f"{name[:26]}~{number}" if not name.endswith(f"~{number}") else name[1:]
        names.append(name)
    return names
