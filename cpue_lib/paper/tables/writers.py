"""A table in Typst, HTML and Word. Pandoc keeps the one that its output needs."""

import base64
import codecs
import html
import re
from collections.abc import Iterator

from cpue_lib.files import csv_bytes
from cpue_lib.paper.markdown import Markdown, div, fenced
from cpue_lib.paper.tables.table import Table

_FITS_ANY_PAGE = 20  # lines. Typst's template measures longer tables, and keeps those whole that it can
_MOST_LINES_UNBROKEN = 34  # in Word
_MOST_COLUMNS_UNWRAPPED = 8
_WORD_WIDTH = 9360  # twentieths of a point between the margins


def as_markdown(table: Table) -> Markdown:
    raw = [fenced(write(table), f"{{={name}}}") for name, write in _WRITERS.items()]
    return div(f"#{table.label}", "\n\n".join([*raw, table.caption]))


def _lines(table: Table) -> Iterator[tuple[str | list[str], bool]]:
    """Each line of the body, with whether it is bold. A lone string spans the table."""
    group = ""
    for row, cells in zip(table.rows, table.cells(), strict=True):
        if row.group not in (group, ""):
            yield row.group, False
        group = row.group
        yield cells, row.bold
    if table.closing:
        yield table.closing, True


def _height(table: Table) -> float:
    """In lines. Long cells count as several."""
    widths = [len(line) / 2 if isinstance(line, str) else max(map(len, line)) for line, _ in _lines(table)]
    return sum(1 + width // 40 for width in widths) + len(table.note) // 200


def _string(text: str) -> str:
    return '"' + re.sub(r'[\\"{}`\n]', lambda found: f"\\u{{{ord(found[0]):x}}}", text) + '"'


def _typst_row(line: str | list[str], bold: bool, table: Table, is_last: bool) -> str:
    """The last row holds the room for the note, so that the two stay on one page."""
    if isinstance(line, str):
        cells = [f"{'strong' if bold else 'emph'}({_string(line)})"]
        options = [f"colspan: {len(table.columns)}", "align: left"]
        insets = ["y: 4pt" if bold else "top: 6pt"]
    else:
        cells = [f"strong({_string(cell)})" if bold else _string(cell) for cell in line]
        options, insets = [], ["left: 12pt"] * any(row.group for row in table.rows)
    if is_last:
        options.append("breakable: false")
        insets.append("bottom: 4pt + below")
    if insets:
        options.append(f"inset: ({', '.join(insets)})")
        cells[0] = f"table.cell({', '.join(options)}, {cells[0]})"
    rule = "table.hline(stroke: 0.4pt), " if bold and isinstance(line, str) else ""
    return rule + ", ".join(cells) + ","


def _typst(table: Table) -> str:
    width, lines = len(table.columns), list(_lines(table))
    align = ", ".join("right" if column.is_number else "left" for column in table.columns)
    names = [c.heading.replace(" ", "\n", width > _MOST_COLUMNS_UNWRAPPED) for c in table.columns]
    headings = ", ".join(
        f"table.cell(align: bottom, inset: (y: 4pt), strong({_string(name)}))" for name in names
    )
    words = (
        f"par(justify: false, leading: 0.45em, text(8.5pt, {_string(table.note)}))" if table.note else "[]"
    )
    breakable = "true" if _height(table) > _FITS_ANY_PAGE else "false"
    return "\n".join(
        [
            f"#block(width: 100%, breakable: {breakable}, layout(room => {{",
            "let note = block(width: 100%, spacing: 0pt, stroke: (top: 0.8pt), inset: (top: 6pt), "
            f"align(left, {words}))",
            "let below = measure(note, width: room.width).height",
            f"table(columns: {width}, column-gutter: 1fr, align: ({align},), stroke: none,",
            f"table.header(table.hline(stroke: 0.8pt), {headings}, table.hline(stroke: 0.4pt)),",
            *(_typst_row(line, bold, table, n == len(lines)) for n, (line, bold) in enumerate(lines, 1)),
            "); v(-below); note }))",
        ]
    )


def _xml(text: str) -> str:
    return html.escape(text).replace("{", "&#123;").replace("`", "&#96;")


def _html(table: Table) -> str:
    kinds = [' class="number"' if column.is_number else "" for column in table.columns]
    headings = (
        f'<th scope="col"{k}>{_xml(c.heading)}</th>' for k, c in zip(kinds, table.columns, strict=True)
    )
    body = []
    for line, bold in _lines(table):
        if isinstance(line, str):
            tag = "td" if bold else "th"
            cells = f'<{tag} colspan="{len(kinds)}">{_xml(line)}</{tag}>'
        else:
            cells = "".join(f"<td{kind}>{_xml(cell)}</td>" for kind, cell in zip(kinds, line, strict=True))
        body.append(f'<tr class="chosen">{cells}</tr>' if bold else f"<tr>{cells}</tr>")
    data = base64.b64encode(codecs.BOM_UTF8 + csv_bytes(table.records())).decode()  # Excel needs the mark
    target = f'download="{table.label}.csv" href="data:text/csv;base64,{data}"'
    link = f'<a class="download" {target}>Download CSV</a>'
    return "\n".join(
        [
            '<div class="table-frame"><table data-quarto-disable-processing="true">',
            f"<thead><tr>{''.join(headings)}</tr></thead><tbody>",
            *body,
            f'</tbody></table></div><p class="table-note">{_xml(table.note)} {link}</p>',
        ]
    )


def _word_paragraph(text: str, style: str, look: str = "", paragraph: str = "") -> str:
    run = f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{_xml(text)}</w:t></w:r>'
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{paragraph}</w:pPr>{run}</w:p>'


def _word(table: Table) -> str:
    columns, printed = table.columns, table.cells()
    needs = [
        4 + min(max(*map(len, column.heading.split() or [""]), 2, *(len(row[n]) for row in printed)), 40)
        for n, column in enumerate(columns)
    ]
    together = _height(table) <= _MOST_LINES_UNBROKEN
    widths = [_WORD_WIDTH * need // sum(needs) for need in needs]

    def row(line: str | list[str], bold: bool, head: bool = False) -> str:
        look = "<w:b/>" if bold else "<w:i/>" * isinstance(line, str)
        if isinstance(line, str):
            text = _word_paragraph(line, "TableText", look, "<w:keepNext/>")
            cells = f'<w:tc><w:tcPr><w:gridSpan w:val="{len(columns)}"/></w:tcPr>{text}</w:tc>'
        else:
            rule = (
                '<w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders><w:vAlign w:val="bottom"/>'
                * head
            )
            cells = "".join(
                f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{rule}</w:tcPr>'
                + _word_paragraph(
                    cell,
                    "TableText",
                    look,
                    "<w:keepNext/>" * (head or together) + '<w:jc w:val="right"/>' * c.is_number,
                )
                + "</w:tc>"
                for cell, c, width in zip(line, columns, widths, strict=True)
            )
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * head}</w:trPr>{cells}</w:tr>"

    rules = "".join(f'<w:{side} w:val="single" w:sz="8"/>' for side in ("top", "bottom"))
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return "\n".join(
        [
            f'<w:tbl><w:tblPr><w:tblStyle w:val="Table"/><w:tblW w:w="5000" w:type="pct"/>'
            f"<w:tblBorders>{rules}</w:tblBorders></w:tblPr><w:tblGrid>{grid}</w:tblGrid>",
            row([column.heading for column in columns], True, True),
            *(row(line, bold) for line, bold in _lines(table)),
            "</w:tbl>" + _word_paragraph(table.note, "TableNote"),
        ]
    )


_WRITERS = {"typst": _typst, "html": _html, "openxml": _word}
