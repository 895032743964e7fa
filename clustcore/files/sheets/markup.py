"""What a sheet holds besides its values: merged cells, and formulas whose results were not saved."""

import io
import re
import zipfile
from typing import TypeAlias
from xml.etree import ElementTree

Span: TypeAlias = tuple[int, int, int, int]  # Rows from and to, then columns; from 0, without the ends, as in slices.
Markup: TypeAlias = tuple[list[Span], list[tuple[int, int]]]

OF_INTEREST = re.compile(rb"[<:]mergeCell |(?:[/:]f>|<f [^>]*/>)\s*(?!\s|<(?:\w+:)?v>[^<])")


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _xlsx(archive: zipfile.ZipFile, name: str) -> Markup:
    from openpyxl.utils.cell import coordinate_to_tuple

    sheets = map(_attributes, ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"))
    key = next(sheet["id"] for sheet in sheets if sheet["name"] == name)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    content = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if not OF_INTEREST.search(content):
        return [], []
    sheet, spans = ElementTree.fromstring(content), []
    for merged in sheet.iterfind(".//{*}mergeCell"):
        corners = [coordinate_to_tuple(corner) for corner in merged.attrib["ref"].split(":")]
        spans.append((corners[0][0] - 1, corners[-1][0], corners[0][1] - 1, corners[-1][1]))
    unsaved = [
        coordinate_to_tuple(cell.attrib["r"])
        for cell in sheet.iterfind(".//{*}c[@r]")
        if cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") not in ("str", "inlineStr")
    ]
    return spans, [(row - 1, column - 1) for row, column in unsaved]


def _ods(archive: zipfile.ZipFile, name: str) -> Markup:
    tables = ElementTree.fromstring(archive.read("content.xml")).iterfind(".//{*}table")
    table = next(table for table in tables if _attributes(table).get("name") == name)
    spans, unsaved, i = [], [], 0
    for row in table.iterfind(".//{*}table-row"):
        j = 0
        for cell in row:
            about = _attributes(cell)
            down, across = (int(about.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                spans.append((i, i + down, j, j + across))
            if "formula" in about and "value-type" not in about and not len(cell):
                unsaved.append((i, j))
            j += int(about.get("number-columns-repeated", 1))
        i += int(_attributes(row).get("number-rows-repeated", 1))
    return spans, unsaved


def markup_of(content: bytes, name: str) -> Markup:
    """The merged ranges of a sheet, and the row and column of each formula that has no result."""
    if not content.startswith(b"PK"):
        import xlrd

        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        return book.sheet_by_name(name).merged_cells, []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.namelist()
        if "content.xml" in parts:
            return _ods(archive, name)
        return _xlsx(archive, name) if "xl/workbook.xml" in parts else ([], [])
