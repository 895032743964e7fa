"""Hidden sheets, and the escapes in Excel's texts."""

import struct

import made_files as made
import pandas as pd
import pytest

from clustcore.files.limits import Allowance
from clustcore.files.sheets.cells import sheets_of
from clustvar import read_table

TABLE = pd.DataFrame({"a": [1.5, 2.5, 4.0, 3.0], "b": [1, 2, 3, 1]})
LISTS = pd.DataFrame({"answers": ["yes", "yes"], "sites": ["Albi", "Pau"]})
SHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def workbook(path, state, **tables):
    """The first of the tables is hidden."""
    pytest.importorskip("odf" if path.suffix == ".ods" else "openpyxl")
    with pd.ExcelWriter(path, engine="odf" if path.suffix == ".ods" else "openpyxl") as writer:
        for name, table in tables.items():
            table.to_excel(writer, sheet_name=name, index=False)
        if path.suffix == ".xlsx":
            writer.book.active = 1
            writer.book.worksheets[0].sheet_state = state
        else:
            from odf.style import Style, TableProperties

            style = Style(name="ta2", family="table")
            style.addElement(TableProperties(display="false"))
            writer.book.automaticstyles.addElement(style)
            writer.sheets[next(iter(tables))].setAttribute("stylename", "ta2")
    return path


@pytest.mark.parametrize(("file", "state"), [("t.xlsx", "hidden"), ("t.xlsx", "veryHidden"), ("t.ods", None)])
def test_a_hidden_sheet_is_read_only_when_chosen(file, state, tmp_path):
    path = workbook(tmp_path / file, state, lists=LISTS, data=TABLE)
    pd.testing.assert_frame_equal(read_table(path), TABLE)
    for sheet in ("lists", 1):
        assert read_table(path, sheet=sheet).to_dict("list") == LISTS.to_dict("list")
    with pytest.raises(ValueError, match=r"several tables: 'one', 'two'\."):
        read_table(workbook(path, state, lists=LISTS, one=TABLE, two=TABLE))


def xls(states):
    """Excel 97's records, with one sheet of 3 rows by 2 columns for each state. Its numbers start from the state."""

    def record(code, body=b""):
        return struct.pack("<HH", code, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 0))

    listing = sheets = b""
    for state in states:
        offset = len(start(5)) + 13 * len(states) + 4 + len(sheets)
        listing += record(0x85, struct.pack("<IBBBB", offset, state, 0, 1, 0) + b"abc"[state : state + 1])
        cells = (record(0x203, struct.pack("<HHHd", i, j, 0, state + i + j)) for i in range(3) for j in range(2))
        sheets += start(0x10) + b"".join(cells) + record(0x0A)
    return start(5) + listing + record(0x0A) + sheets


@pytest.mark.parametrize("state", [1, 2])
def test_the_hidden_sheets_of_an_xls_file_are_known(state):
    pytest.importorskip("xlrd")
    book = sheets_of(xls([state, 0]), Allowance(0))
    assert [page.is_hidden for page in book.values()] == [True, False]


def test_a_hidden_sheet_that_may_be_the_data_is_named(tmp_path):
    with pytest.warns(UserWarning, match="hidden sheet 'data' is larger"):
        assert len(read_table(workbook(tmp_path / "t.xlsx", "hidden", data=TABLE, summary=TABLE[:2]))) == 2
    with pytest.warns(UserWarning, match="'data' is hidden"):
        assert len(read_table(workbook(tmp_path / "t.xlsx", "hidden", data=TABLE, title=LISTS[["sites"]]))) == 4


def with_text(text, shared):
    """A workbook whose second name, and the cells below it, are stored as ``text``."""
    parts = made.unzipped(made.xlsx({"A1": "a"}))
    cell = '<c t="s"><v>0</v></c>' if shared else f'<c t="inlineStr"><is><t>{text}</t></is></c>'
    firsts = ['<c t="inlineStr"><is><t>a</t></is></c>', "<c><v>1.5</v></c>", "<c><v>2.5</v></c>"]
    rows = "".join(f"<row>{first}{cell}</row>" for first in firsts)
    parts["xl/worksheets/sheet1.xml"] = f'<worksheet xmlns="{SHEET}"><sheetData>{rows}</sheetData></worksheet>'
    parts["xl/sharedStrings.xml"] = f'<sst xmlns="{SHEET}"><si><t>{text}</t></si></sst>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    declared = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"</Types>", declared.encode())
    return made.zipped(parts)


@pytest.mark.parametrize("shared", [True, False])
@pytest.mark.parametrize(
    ("stored", "meant"),
    [
        ("Net_x000D_\nmass", "Net\nmass"),
        ("Net_x000d_mass_x000D_", "Net\nmass"),
        ("Net_x0020_mass", "Net mass"),
        ("a_x005F_x000D_b", "a_x000D_b"),
        ("ax005F_b_x12_", "ax005F_b_x12_"),
        ("ok_xD83D__xDE00_", "ok\N{GRINNING FACE}"),
        ("half_xD83D_", "half\N{REPLACEMENT CHARACTER}"),
        ("a_x001F_b_x0000_", "a b"),
    ],
)
def test_escapes_are_undone_in_names_and_cells(stored, meant, shared, tmp_path):
    (tmp_path / "t.xlsx").write_bytes(with_text(stored, shared))
    assert read_table(tmp_path / "t.xlsx", header=1).to_dict("list") == {"a": [1.5, 2.5], meant: [meant, meant]}
