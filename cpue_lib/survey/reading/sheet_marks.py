"""What the workbook library does not tell: errors, formulas without a result, and some merged cells."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

Position = tuple[int, int]  # row and column, from 0
CHUNK_BYTES = 1 << 22
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_SPECIAL = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ />]""")
RECALCULATE = "Open it in Excel, press Ctrl+Alt+F9 (in LibreOffice, Ctrl+Shift+F9), and save it."
_ROW, _CELL_ERROR, _FORMULA_ERROR, _SHEET, _MERGED = 0, 3, 11, 156, 176  # records of an .xlsb file
_DATE_FORMATS = {"14", "15", "16", "17", "22"}  # those built into Excel


@dataclass
class Marks:
    errors: dict[Position, str] = field(default_factory=dict)
    uncalculated: list[Position] = field(default_factory=list)
    merged: list[tuple[Position, Position]] = field(default_factory=list)  # the first and the last cell
    may_be_stale: bool = False  # whether other formulas have results that Excel has yet to confirm


def read_marks(path: Path, sheet: str) -> Marks:
    if not is_packed(path):
        return _of_xls(path, sheet)
    with zipfile.ZipFile(path) as book:
        if "content.xml" in book.namelist():
            return _of_ods(book, sheet)
        if "xl/workbook.bin" in book.namelist():
            return _of_xlsb(book, sheet)
        return _of_xlsx(book, sheet)


def is_packed(path: Path) -> bool:
    """By its start, because an .xls file may have a zip archive inside it."""
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def shows_date(path: Path, sheet: str, position: Position) -> bool:
    """Whether a cell's format shows more than a time. Only an .xlsx file is asked."""
    if not is_packed(path):
        return False
    with zipfile.ZipFile(path) as book:
        if "xl/styles.xml" not in book.namelist():
            return False
        styles = _xml(book, "styles.xml")
        cells = _xlsx_cells(book, _xlsx_part(book, sheet))
        style = next((int(cell.get("s", 0)) for at, cell in cells if at == position), 0)
    number = styles.findall("{*}cellXfs/{*}xf")[style].get("numFmtId")
    codes = {form.get("numFmtId"): form.get("formatCode", "") for form in styles.iterfind("{*}numFmts/*")}
    code = re.sub(r'\[.*?\]|".*?"', "", codes.get(number, ""))
    return number in _DATE_FORMATS or bool(re.search("[dy]", code, re.IGNORECASE))


def _local(element: ElementTree.Element) -> dict[str, str]:
    """Attributes without their namespaces. Of two with one name, the later stands."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _part(book: zipfile.ZipFile, ending: str) -> str:
    """Programs differ in the case and the slashes of a part's name."""
    for name in book.namelist():
        if f"/{name}".lower().replace("\\", "/").endswith(f"/{ending}".lower()):
            return name
    raise KeyError(ending)


def _xml(book: zipfile.ZipFile, ending: str) -> ElementTree.Element:
    return ElementTree.fromstring(book.read(_part(book, ending)))


def _target(book: zipfile.ZipFile, workbook: str, link: str) -> str:
    targets = {entry.get("Id"): entry.get("Target", "") for entry in _xml(book, f"{workbook}.rels")}
    return _part(book, targets[link].lstrip("./"))


def _xlsx_part(book: zipfile.ZipFile, sheet: str) -> str:
    links = {
        entry.get("name"): _local(entry)["id"] for entry in _xml(book, "workbook.xml").iterfind("{*}sheets/*")
    }
    return _target(book, "workbook.xml", links[sheet])


def _xlsx_cells(book: zipfile.ZipFile, part: str) -> Iterator[tuple[Position, ElementTree.Element]]:
    """A row or cell that does not give its place follows the one before."""
    row = -1
    with book.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.endswith("}row"):
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = column_number(letters) if letters else column + 1
                    yield (row, column), cell
                element.clear()


def _has_special_cells(book: zipfile.ZipFile, part: str) -> bool:
    """A quick look, which spares most sheets the slow one."""
    tail = b""
    with book.open(part) as file:
        while chunk := file.read(CHUNK_BYTES):
            if _SPECIAL.search(tail + chunk):
                return True
            tail = chunk[-50:]
    return False


def _of_xlsx(book: zipfile.ZipFile, sheet: str) -> Marks:
    """A program that cannot calculate writes 0 or nothing, and asks Excel to calculate on opening."""
    marks, part = Marks(), _xlsx_part(book, sheet)
    if not _has_special_cells(book, part):
        return marks
    settings = _xml(book, "workbook.xml").find("{*}calcPr")
    awaits_excel = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
    is_manual = settings is not None and settings.get("calcMode") == "manual"
    for position, cell in _xlsx_cells(book, part):
        if cell.get("t") == "e":
            marks.errors[position] = cell.findtext("{*}v") or "#VALUE!"
        elif len(cell) and cell[0].tag.endswith("}f"):
            value = cell.findtext("{*}v")
            lacks_value = not value and cell.get("t") not in ("str", "inlineStr")
            if lacks_value or (awaits_excel and value in (None, "", "0", "0.0")):
                marks.uncalculated.append(position)
            elif awaits_excel or is_manual:
                marks.may_be_stale = True
    return marks


def _of_xls(path: Path, sheet: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(file_contents=path.read_bytes(), on_demand=True, logfile=io.StringIO())
    cells, marks = book.sheet_by_name(sheet), Marks()
    for row in range(cells.nrows):
        for column, kind in enumerate(cells.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                marks.errors[row, column] = ERRORS.get(cells.cell_value(row, column), "#VALUE!")
    return marks


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record starts with its kind and its size, both written seven bits to a byte."""
    stream = io.BytesIO(content)

    def number() -> int:
        value = shift = 0
        while (byte := stream.read(1)[0]) >= 128:
            value, shift = value | (byte - 128) << shift, shift + 7
        return value | byte << shift

    while stream.tell() < len(content):
        yield number(), stream.read(number())


def _of_xlsb(book: zipfile.ZipFile, sheet: str) -> Marks:
    links = {}
    for kind, body in _records(book.read("xl/workbook.bin")):
        if kind == _SHEET:
            end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
            links[body[end + 4 :].decode("utf-16-le")] = body[12:end].decode("utf-16-le")
    marks, row = Marks(), 0
    for kind, body in _records(book.read(_target(book, "workbook.bin", links[sheet]))):
        if kind == _ROW:
            row = struct.unpack_from("<I", body)[0]
        elif kind in (_CELL_ERROR, _FORMULA_ERROR):
            marks.errors[row, struct.unpack_from("<I", body)[0]] = ERRORS.get(body[8], "#VALUE!")
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            marks.merged.append(((top, left), (bottom, right)))
    return marks


def _of_ods(book: zipfile.ZipFile, sheet: str) -> Marks:
    marks, row, current = Marks(), 0, ""
    with book.open("content.xml") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            if event == "start" and element.tag.endswith("}table"):
                current, row = _local(element).get("name", ""), 0
            elif event == "end" and element.tag.endswith("}table-row"):
                rows = range(row, row + int(_local(element).get("number-rows-repeated", 1)))
                if current == sheet:
                    _mark_ods_row(element, rows, marks)
                row = rows.stop
                element.clear()
    return marks


def _mark_ods_row(cells: ElementTree.Element, rows: range, marks: Marks) -> None:
    column = 0
    for cell in cells:
        about, text = _local(cell), "".join(cell.itertext())
        columns = range(column, column + int(about.get("number-columns-repeated", 1)))
        if about.get("value-type") == "error":
            marks.errors |= dict.fromkeys(product(rows, columns), text or "#VALUE!")
        elif "formula" in about and "value-type" not in about and not len(cell):
            marks.uncalculated += product(rows, columns)
        down, across = (int(about.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
        if down or across:
            marks.merged += [((rows[0], left), (rows[0] + down, left + across)) for left in columns]
        column = columns.stop
