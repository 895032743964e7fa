"""R's ``.rds``, ``.rda`` and ``.RData`` files, in versions 2 and 3, binary or ASCII, however compressed.

**Which object.** A table is a data frame (tibbles and data.tables too), a matrix or a two-way ``table``. If the
file holds one, alone or in a list, it is read, whatever else is there. Otherwise ``name=`` chooses, as one would
in R: ``"d"``, ``"study$wave1"`` (or just ``"wave1"``), ``"waves[[2]]"``. It can also name a vector, a factor or a
one-way ``table``, which becomes one column, or a part of a fit, an environment or an S4 object (``"fit$model"``,
``"object@data"``). A vector needs no name if the file holds no other data.

**Columns.** Factors keep their levels and order; the level that ``addNA`` makes is called ``<NA>``. Integers with
holes become floats, except for ``integer64`` values that a float would round. haven's labelled columns stay
numbers, and their user-missing codes, ranges, tagged NAs and empty texts are missing. A matrix or a data frame in
the column ``m`` is spread over ``m.1``, ``m.2`` or ``m.a``, ``m.b``; a matrix of one column, as from ``scale``,
stays ``m``. The cells of a list column are lists, but a matrix of single values, as ``rbind`` makes of lists,
has ordinary columns. ``POSIXct`` times are given in UTC.

**Labels.** R's automatic row names 1 to n count as no labels. Columns without a name are ``V1``, ``V2`` and so on.
Text in an encoding that the file does not name is read as UTF-8, or else as Windows-1252 with a warning;
``encoding=`` settles it.
"""

import lzma
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clustcore.base.advice import Argument, ArgumentName, Refusal
from clustcore.base.checks import quoted
from clustcore.files.declared import declare
from clustcore.files.limits import LONGEST_R_NAME, Allowance, LimitError, explained
from clustcore.files.r.serialization import Node, parse
from clustcore.files.r.tables import declared_by_attributes, describe, dimnames, is_frame, is_vector, table, vector
from clustcore.files.text.encoding import check_encoding

MALFORMED = (ValueError, LookupError, AttributeError, TypeError, ArithmeticError, RecursionError, MemoryError)
DAMAGE = (*MALFORMED, EOFError, OSError, zlib.error, lzma.LZMAError)
CONVERT = "In R, make it a table with as.data.frame() or as.matrix(), and save that with saveRDS()."


class Entry(NamedTuple):
    """An object in a file. It is ``inner`` if hidden, or part of something other than a plain list."""

    label: str
    name: str
    node: Node
    inner: bool

    @property
    def is_table(self) -> bool:
        return is_frame(self.node) or (len(self.node.get("dim")) == 2 and self.node.kind != "S4")

    @property
    def is_readable(self) -> bool:
        return self.is_table or (is_vector(self.node) and len(self.node.get("dim")) < 2)


class _ChoiceError(Refusal):
    """The file is sound, but ``name`` does not pick one table from it."""


@contextmanager
def _explaining_damage() -> Iterator[None]:
    try:
        yield
    except (LimitError, _ChoiceError):
        raise
    except DAMAGE as error:
        raise ValueError(
            f"The file cannot be read as R data ({explained(error)}). "
            "Copy it again, or in R save the table with saveRDS()."
        ) from None


def _parts(entry: Entry) -> list[Entry]:
    label, _, node, inner = entry
    if node.kind == "S4":
        slots = [(name, part) for name, part in node.attributes.items() if name != "class"]
        return [Entry(f"{label}@{name}".lstrip("@"), name, part, True) for name, part in slots]
    if node.kind not in ("list", "pairlist", "environment") or is_vector(node):
        return []
    plain = set(node.get("class")) <= {"list", "by", "AsIs", "vctrs_list_of", "vctrs_vctr"}
    inner = inner or entry.is_table or not plain or (node.kind == "environment" and bool(label))
    return [
        Entry(f"{label}${name}" if label else name, name, part, inner or name.startswith("."))
        if name
        else Entry(f"{label}[[{place}]]", "", part, inner)
        for place, (name, part) in enumerate(node.members(), 1)
    ]


def _entries(root: Node) -> list[Entry]:
    """Every object that has a name in R, the outermost first."""
    found, waiting, visited = [], deque([Entry("", "", root, False)]), set()
    while waiting:
        found.append(entry := waiting.popleft())
        if entry.node not in visited and len(entry.label) <= LONGEST_R_NAME:  # An environment can hold itself.
            visited.add(entry.node)
            waiting += _parts(entry)
    return found


def _contents(entries: list[Entry]) -> str:
    """What the file holds, for a message."""
    outer = [entry for entry in entries if not entry.inner and (entry.label or entry.node.kind != "pairlist")]
    tables = [entry.label for entry in outer if entry.is_table and entry.label]
    vectors = [entry.label for entry in outer if entry.is_readable and not entry.is_table and entry.label]
    others = [
        f"{entry.label!r} ({describe(entry.node)})" if entry.label else f"one unnamed {describe(entry.node)}"
        for entry in outer
        if not (entry.is_readable and entry.label) and (describe(entry.node) != "list" or not entry.node.values)
    ]
    within = [] if tables else [entry.label for entry in entries if entry.inner and entry.is_table]
    lists = {
        "the tables ": quoted(tables, 20),
        "the vectors ": quoted(vectors, 20),
        "": ", ".join(others[:10]) + (" and more" if others[10:] else ""),
        "within those, the tables ": quoted(within, 10),
    }
    return "; ".join(title + names for title, names in lists.items() if names) or "nothing"


def _named(entries: list[Entry], name: str) -> list[Entry]:
    exact = [entry for entry in entries if entry.label == name]
    loose = [entry for entry in entries if entry.name == name and entry.is_readable]
    return exact or [entry for entry in loose if not entry.inner] or loose


def _choose(entries: list[Entry], name: str | None) -> Entry:
    if name is None:
        outer = [entry for entry in entries if not entry.inner and entry.is_readable]
        matches = [entry for entry in outer if entry.is_table]
        # A vector beside an array, a fit or a sparse matrix is unlikely to be the data that was meant.
        harmless = ("list", "pairlist", "function", "formula", "NULL", "environment")
        if not matches and all(e.inner or e.is_readable or describe(e.node) in harmless for e in entries):
            matches = outer
    else:
        matches = _named(entries, name)
    if len(matches) == 1 and matches[0].is_readable:
        return matches[0]
    holds = f"The file holds {_contents(entries)}."
    if any(len(entry.label) > LONGEST_R_NAME for entry in entries):
        holds += " Some of its lists are nested too deeply to be searched."
    if entries[0].is_readable:
        raise _ChoiceError.of(
            ArgumentName("name"),
            f" is {name!r}, but the file's one object has no name. Leave ",
            Argument("name"),
            " out.",
        )
    choice = any(entry.is_readable and (entry.is_table or not entry.inner) for entry in entries)
    remedy = (
        ("Choose one with ", Argument("name"), ".") if choice else (f"There is no data frame or matrix. {CONVERT}",)
    )
    if name is None:
        raise _ChoiceError.of(f"{holds} ", *remedy)
    if not matches:
        raise _ChoiceError.of(f"There is no object named {name!r}. {holds} ", *remedy)
    if len(matches) > 1:
        raise _ChoiceError.of(
            Argument("name", name), f" fits {quoted([entry.label for entry in matches], 20)}. Give one in full."
        )
    problem = f"{name!r} is not a table or a vector, but R's {describe(matches[0].node)}."
    another = ("Choose another with ", Argument("name"), ". Or: ") if choice else ()
    raise _ChoiceError.of(f"{problem} {holds} ", *another, CONVERT)


def read_r_table(
    path: Path, name: str | None = None, encoding: str | None = None, size: int | None = None
) -> pd.DataFrame:
    """The one table of an R file, or the object called ``name``. Column names may repeat.

    ``size`` is that of the archive from which the file came, if any. It sets the limits of reading.
    """
    check_encoding(encoding)
    content = path.read_bytes()
    allowance = Allowance(size or len(content))
    with _explaining_damage():
        entry = _choose(_entries(parse(content, encoding, allowance)), name)
        kind = describe(entry.node)
    try:
        frame = table(entry.node, allowance, entry.name or "V1")
        declare(frame, declared_by_attributes(entry.node, frame))
        return frame
    except LimitError:
        raise
    except MALFORMED as error:
        raise ValueError(f"The {kind} in the file is malformed ({explained(error)}). {CONVERT}") from None


def read_r(path: Path) -> Any:
    """The object in an ``.rds`` file, or a dict of those in an ``.rda`` file. Rows are numbered from 1, as in R."""
    content = path.read_bytes()
    allowance = Allowance(len(content))
    with _explaining_damage():
        return _plain(parse(content, None, allowance), allowance)


def _plain(node: Node, allowance: Allowance) -> Any:
    shape = node.get("dim")
    if is_frame(node) or len(shape) == 2:
        frame = table(node, allowance)
        return frame.set_axis(frame.index + 1) if is_frame(node) and isinstance(frame.index, pd.RangeIndex) else frame
    if is_vector(node) and len(shape) > 2:
        import xarray

        ways = [f"dim_{way}" for way in range(len(shape))]
        labels = {way: names for way, names in zip(ways, dimnames(node)) if names}
        return xarray.DataArray(np.reshape(vector(node), shape, order="F"), coords=labels, dims=ways)
    if is_vector(node):
        return vector(node)
    if node.kind in ("list", "pairlist"):
        return {name or f"[[{place}]]": _plain(part, allowance) for place, (name, part) in enumerate(node.members(), 1)}
    return None
