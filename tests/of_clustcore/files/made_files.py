"""Files written byte by byte, so that they can claim what no program would write."""

import io
import struct
import zipfile

NULL = struct.pack(">i", 254)
OFFICE = "urn:oasis:names:tc:opendocument:xmlns"


def words(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def _characters(text):
    return words(0x40009, len(text)) + text.encode()


def pairlist(**members):
    cells = (words(0x402, 1) + _characters(name.replace("_", ".")) + value for name, value in members.items())
    return b"".join(cells) + NULL


def vector(code, size, body, **attributes):
    return words(code | 0x200 * bool(attributes), size) + body + (pairlist(**attributes) if attributes else b"")


def integers(*values, **attributes):
    return vector(13, len(values), words(*values), **attributes)


def doubles(*values, **attributes):
    return vector(14, len(values), struct.pack(f">{len(values)}d", *values), **attributes)


def strings(*values):
    return vector(16, len(values), b"".join(map(_characters, values)))


def r_list(*parts, **attributes):
    return vector(19, len(parts), b"".join(parts), **attributes)


def r_frame(rows, **columns):
    attributes = {"names": strings(*columns), "class": strings("data.frame"), "row_names": integers(-(2**31), -rows)}
    return r_list(*columns.values(), **attributes)


def altrep(form, state):
    description = words(2, 1) + _characters(form) + words(2, 1) + _characters("base") + words(2) + integers(13) + NULL
    return words(238) + description + state + NULL


def sequence(size):
    """R's 1:size."""
    return altrep("compact_intseq", doubles(size, 1, 1))


def rds(item):
    return b"X\n" + words(2, 0x40202, 0x20300) + item


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods_cell(value, across=1, more=""):
    start = f'<table:table-cell table:number-columns-repeated="{across}" {more}'
    if value is None:
        return start + "/>"
    if isinstance(value, str):
        return f'{start} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return f'{start} office:value-type="float" office:value="{value}"/>'


def ods_row(*cells, down=1):
    return f'<table:table-row table:number-rows-repeated="{down}">{"".join(cells)}</table:table-row>'


def ods(*rows):
    spaces = " ".join(f'xmlns:{name}="{OFFICE}:{name}:1.0"' for name in ("office", "table", "text"))
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="s">'
        f"{''.join(rows)}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def xlsx(cells, merged=()):
    import openpyxl

    book = openpyxl.Workbook()
    for address, value in cells.items():
        book.active[address] = value
    for span in merged:
        book.active.merge_cells(span)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
