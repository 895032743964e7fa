"""The filled cells of a workbook's sheets, as text. Empty cells cost nothing, however many lie between the others."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple, TypeAlias
from xml.etree import ElementTree

import pandas as pd

from clustcore.files.limits import BINARY, CELLS, TAGS, TEXT, Allowance
from clustcore.files.records import BETWEEN, BREAK, STORED

Sheet: TypeAlias = dict[int, dict[int, str]]  # By row and then by column, both from 0.

CONTROLS = str.maketrans({"\n": BREAK, "\r": None, "\0": None, BETWEEN: " ", STORED: None})
ODS_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
ODS_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
ODS_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
ODS_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M(\d+)(\.\d+)?S")
XLSX_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Page(NamedTuple):
    name: str
    cells: Sheet
    is_hidden: bool


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).translate(CONTROLS)
    if isinstance(value, float) and math.isnan(value):
        return ""
    whole = isinstance(value, float) and value.is_integer()
    return f"{STORED}{int(value) if whole else value}"


def _check_archive(archive: zipfile.ZipFile, allowance: Allowance) -> None:
    """zipfile never unpacks more than the size that a part declares."""
    # OpenDocument's cells have no addresses, so an ordinary sheet of it shrinks several hundred times.
    limit = BINARY if "content.xml" in archive.namelist() else TEXT
    allowance.check(limit, sum(part.file_size for part in archive.infolist()))
    for part in archive.infolist():
        with archive.open(part) as stream:
            while block := stream.read(2**20):
                allowance.observe(block)
                allowance.spend(TAGS, block.count(b"<"))
                if b"<!ENTITY" in block and part.filename.endswith((".xml", ".rels")):
                    raise ValueError("it defines XML entities, which no spreadsheet does")


def _date_styles(archive: zipfile.ZipFile) -> dict[str, Any]:
    """Which styles make a number a date or a duration."""
    from openpyxl.styles.stylesheet import Stylesheet

    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = Stylesheet.from_tree(ElementTree.fromstring(archive.read("xl/styles.xml")))
    return {"date_formats": styles.date_formats, "timedelta_formats": styles.timedelta_formats}


def _unescaped(text: str) -> str:
    """Excel writes a character that XML cannot hold as a unit of UTF-16, such as _x000D_ for a carriage return."""
    if "_x" not in text:
        return text
    text = XLSX_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return re.sub("\r+\n?", "\n", text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _shared_texts(reader: Any) -> list[str]:
    """Still escaped. openpyxl's own list has lost the _x005F_ that protects a text that only looks like an escape."""
    from openpyxl.cell.text import Text
    from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

    part = reader.package.find(SHARED_STRINGS)
    if part is None:
        return []
    texts = []
    with reader.archive.open(part.PartName[1:]) as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{{{SHEET_MAIN_NS}}}si":
                texts.append(Text.from_tree(element).content)
                element.clear()
    return texts


def _xlsx(content: bytes) -> Iterator[Page]:
    """openpyxl's parser is used directly, since its worksheets pad each row with every empty cell."""
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.worksheet._reader import WorkSheetParser

    reader = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    texts = _shared_texts(reader)
    unescaped = cache(_unescaped)  # Many cells may show one long text.
    styles = _date_styles(reader.archive)
    for page, link in reader.parser.find_sheets():
        if "chartsheet" in link.Type or link.target not in reader.valid_files:
            continue
        sheet: Sheet = {}
        with reader.archive.open(link.target) as stream:
            parser = WorkSheetParser(stream, texts, data_only=True, epoch=reader.wb.epoch, **styles)
            for number, cells in parser.parse():
                for cell in cells:
                    value = unescaped(cell["value"]) if isinstance(cell["value"], str) else cell["value"]
                    if value not in (None, "") and cell["data_type"] != "e":
                        sheet.setdefault(number - 1, {})[cell["column"] - 1] = value
        yield Page(page.name, sheet, page.state in ("hidden", "veryHidden"))


def _xls_value(kind: int, value: Any, datemode: int) -> Any:
    import xlrd

    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind != xlrd.XL_CELL_DATE:
        return value
    try:
        moment = xlrd.xldate_as_datetime(value, datemode)
    except OverflowError:
        return value
    first_day = datetime.date(1904, 1, 1) if datemode else datetime.date(1899, 12, 31)
    return moment.time() if moment.date() == first_day else moment


def _xls(content: bytes) -> Iterator[Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, ragged_rows=True, logfile=io.StringIO())
    for page in book.sheets():
        sheet: Sheet = {}
        for i in range(page.nrows):
            for j, (kind, value) in enumerate(zip(page.row_types(i), page.row_values(i))):
                if value != "" and kind != xlrd.XL_CELL_ERROR:
                    sheet.setdefault(i, {})[j] = _xls_value(kind, value, book.datemode)
        yield Page(page.name, sheet, page.visibility != 0)


def _ods_text(element: ElementTree.Element, allowance: Allowance) -> str:
    pieces = [element.text or ""]
    for part in element:
        if part.tag == ODS_TEXT + "s":
            spaces = int(part.get(ODS_TEXT + "c", 1))
            allowance.spend(TEXT, spaces)
            pieces.append(" " * spaces)
        elif part.tag == ODS_TEXT + "line-break":
            pieces.append("\n")
        elif part.tag != ODS_OFFICE + "annotation":
            pieces.append(_ods_text(part, allowance))
        pieces.append(part.tail or "")
    return "".join(pieces)


def _ods_value(cell: ElementTree.Element, allowance: Allowance) -> Any:
    kind = cell.get(ODS_OFFICE + "value-type")
    if kind is None or (cell.tag != ODS_TABLE + "table-cell" and ODS_OFFICE + "value" not in cell.attrib):
        return ""  # Empty, or hidden under a merged cell.
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[ODS_OFFICE + "value"])
    if kind == "date":
        return pd.Timestamp(cell.attrib[ODS_OFFICE + "date-value"])
    if kind == "boolean":
        return cell.attrib[ODS_OFFICE + "boolean-value"].lower() in ("true", "1")
    duration = ODS_DURATION.fullmatch(cell.get(ODS_OFFICE + "time-value", ""))
    if duration:
        return "{}{:0>2}:{:0>2}:{:0>2}{}".format(*duration.groups(""))
    text = "\n".join(_ods_text(part, allowance) for part in cell if part.tag.startswith(ODS_TEXT))
    return "" if text == "#N/A" else text


def _repeats(element: ElementTree.Element, way: str) -> int:
    count = int(element.get(f"{ODS_TABLE}number-{way}-repeated", 1))
    if count < 1:
        raise ValueError(f"it repeats {way} {count} times")
    return count


def _ods_row(row: ElementTree.Element, allowance: Allowance) -> dict[int, Any]:
    filled: dict[int, Any] = {}
    j = 0
    for cell in row:
        across = _repeats(cell, "columns")
        value = _ods_value(cell, allowance)
        if value != "":
            allowance.spend(CELLS, across * _repeats(row, "rows"))
            filled.update(dict.fromkeys(range(j, j + across), value))
        j += across
    return filled


def _ods(archive: zipfile.ZipFile, allowance: Allowance) -> Iterator[Page]:
    root = ElementTree.fromstring(archive.read("content.xml"))
    hiding = f"{ODS_OFFICE}automatic-styles/*/{ODS_STYLE}table-properties[@{ODS_TABLE}display='false']/.."
    hidden_styles = {style.get(ODS_STYLE + "name", "") for style in root.iterfind(hiding)}
    for table in root.iterfind(f"{ODS_OFFICE}body/*/{ODS_TABLE}table"):
        sheet: Sheet = {}
        i = 0
        for row in table.iter(ODS_TABLE + "table-row"):
            down = _repeats(row, "rows")
            filled = _ods_row(row, allowance)
            if filled:
                sheet.update(dict.fromkeys(range(i, i + down), filled))
            i += down
        yield Page(table.attrib[ODS_TABLE + "name"], sheet, table.get(ODS_TABLE + "style-name") in hidden_styles)


def _as_text(sheet: Sheet, allowance: Allowance) -> Sheet:
    texts = {}
    for i, row in sheet.items():
        # A long text is stored once, however many cells show it.
        allowance.spend(TEXT, sum(len(value) for value in row.values() if isinstance(value, str)))
        texts[i] = {j: _cell(value) for j, value in row.items()}
    return texts


def _sheets(content: bytes, allowance: Allowance) -> Iterator[Page]:
    if not content.startswith(b"PK"):
        yield from _xls(content)
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_archive(archive, allowance)
        yield from _ods(archive, allowance) if "content.xml" in archive.namelist() else _xlsx(content)


def sheets_of(content: bytes, allowance: Allowance) -> dict[str, Page]:
    """The sheets of an .xlsx, .xls or .ods file, by name."""
    book = {
        page.name: Page(page.name, _as_text(page.cells, allowance), page.is_hidden)
        for page in _sheets(content, allowance)
    }
    if not book:
        raise ValueError("it has no sheet")
    return book
