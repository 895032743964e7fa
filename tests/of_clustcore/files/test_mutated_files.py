"""A file that is damaged at random gives a table or a ValueError, never another exception."""

import gzip
import random
import re
from pathlib import Path

import made_files as made
import pandas as pd
import pytest

from clustvar import rbase, read_table

pytestmark = pytest.mark.filterwarnings("ignore")

FILES = Path(__file__).parents[2] / "files" / "typed"
SEEDS = range(100)
WORDS = [made.words(number) for number in (0, 1, 2, 13, 14, 16, 19, 238, 254, 511, -1, -(2**31), 2**31 - 1)]
SIGNS = [bytes([byte]) for byte in b"\"',;\t \n\r\\#.-e\0\x02\x1e\x1f\xff\xc3"] + [
    b"NA",
    b"1e999",
    b"0x1p9999",
    b"9" * 30,
]
ATTRIBUTES = [b"", b"0", b"-1", b"x", b"2", b"99999999999", b"A0", b"XFD1048576", b"A1:XFD1048576", b"B3:A1", b"date"]
TEXTS = [
    b'name,a,b,note\nAnn,1.5,2,"x, y"\nBea,2.5,NA,"two\nlines"\nCat,-3e2,4,"a ""b"""\nDot,4,5,z\n',
    b"Tasting\n;acid;soil\r\nA;2,5;clay\r\nB;1.000,5;sand\r\nC;;clay\r\nSource: us\r\n",
    b'"a" "b"\n"r1" 1 "x \\"y\\""\n"r2" 2 \'z\' # remark\n"r3" 0x1F TRUE\n',
    b"a\tb\tc\n1\t2024-01-02\t5%\n2\t2024-01-03\t7%\n3\t\t8%\n",
]


def mutated(content, chance, pieces):
    content = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        piece = chance.choice(pieces)
        start = chance.randrange(len(content) + 1)
        end = start + chance.randint(1, 12)
        match chance.randrange(6):
            case 0:
                content[start : start + 1] = chance.randbytes(1)
            case 1:
                del content[start:end]
            case 2:
                content[start:start] = content[start:end]
            case 3:
                content[start:start] = piece
            case _:
                content[start : start + len(piece)] = piece
    return bytes(content)


def with_other_word(content, chance):
    """Most random changes put a binary file out of step. One to a type or a length is read much further."""
    start = chance.choice([found.start() for found in re.finditer(rb"(?s)(?=\0\0[\0-\4].)", content)])
    return content[:start] + chance.choice(WORDS) + content[start + 4 :]


def with_other_attribute(content, chance):
    found = chance.choice(list(re.finditer(rb'(?<==")[^":/]*(?::[A-Z]\d)?(?=")|(?<=<v>)[^<]*', content)))
    return content[: found.start()] + chance.choice(ATTRIBUTES) + content[found.end() :]


def check(read, path, mutate):
    tables = 0
    for seed in SEEDS:
        path.write_bytes(mutate(random.Random(seed)))
        try:
            assert isinstance(read(path), pd.DataFrame)
            tables += 1
        except ValueError:
            pass
        except Exception as error:
            error.add_note(f"The seed is {seed}.")
            raise
    assert tables, "No file was read to its end, so the mutations test little."


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("plain_v2.rds", None),
        ("columns.rds", None),
        ("shapes.rds", "flat"),
        ("shapes.rds", "two"),
        ("workspace.RData", "kept"),
        ("ascii.rda", None),
    ],
)
def test_r_files(file, name, tmp_path):
    content = (FILES / file).read_bytes()
    content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content

    def mutate(chance):
        if file == "ascii.rda":
            return mutated(content, chance, SIGNS)
        return with_other_word(content, chance) if chance.random() < 0.6 else mutated(content, chance, WORDS)

    check(lambda path: read_table(path, name=name, drop="L" if file == "columns.rds" else ()), tmp_path / file, mutate)


@pytest.mark.parametrize("read", [read_table, rbase.read_table_r, rbase.read_csv, rbase.read_csv2, rbase.read_delim])
def test_text(read, tmp_path):
    check(read, tmp_path / "a.txt", lambda chance: mutated(chance.choice(TEXTS), chance, SIGNS))


def _ods():
    merged = made.ods_cell("x<text:s text:c='2'/>y", more='table:number-rows-spanned="2"')
    return made.ods(
        made.ods_row(*map(made.ods_cell, "gab")),
        made.ods_row(merged, made.ods_cell(1.5), made.ods_cell(2)),
        made.ods_row("<table:covered-table-cell/>", made.ods_cell(3, 2)),
        made.ods_row(made.ods_cell("z"), made.ods_cell(4), made.ods_cell(None, more='table:formula="of:=1"'), down=2),
    )


def _xlsx():
    cells = {"A1": "g", "B1": "a", "C1": "b", "A2": "x", "B2": 1.5, "C2": 2, "B3": 3, "C3": "=B3", "A4": "y", "B4": 5}
    return made.xlsx(cells, merged=["A2:A3"])


@pytest.mark.parametrize(
    ("make", "part"), [(_ods, "content.xml"), (_xlsx, "xl/worksheets/sheet1.xml"), (_xlsx, "xl/workbook.xml")]
)
def test_sheet_markup(make, part, tmp_path):
    parts = made.unzipped(make())

    def mutate(chance):
        if chance.random() < 0.7:
            return made.zipped(parts | {part: with_other_attribute(parts[part], chance)})
        return made.zipped(parts | {part: mutated(parts[part], chance, SIGNS)})

    check(read_table, tmp_path / "book", mutate)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: made.zipped({"a.csv": content})], ids=["gzip", "zip"])
def test_archives(pack, tmp_path):
    content = pack(TEXTS[0])
    check(read_table, tmp_path / "a", lambda chance: mutated(content, chance, [b"\0", b"\xff"]))
