"""The results and the paper's tables as an Excel workbook. It holds only what the paper may show."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

import xlsxwriter

from cpue_lib.publish.archive.revision import Revision
from cpue_lib.results.revisions.snapshot import parse

Sheet = tuple[str, str, list[list[Any]]]  # name, caption, and rows under their header


def sheets_of(revision: Revision, names: list[str]) -> Iterator[Sheet]:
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
