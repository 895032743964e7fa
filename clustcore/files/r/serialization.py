"""R's serialization format (``saveRDS``, ``save``), as a tree of plain nodes.

A file is one stream, so a table can only be reached by reading past all that precedes it. Every type that R
writes is therefore understood, if only to be skipped. Nothing in a file is ever run.
"""

import bz2
import codecs
import gzip
import io
import lzma
import re
import struct
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from clustcore.files.compression import limited_blocks
from clustcore.files.limits import BINARY, CELLS, OBJECTS, Allowance
from clustcore.files.typed.conversions import warn_of_guess, western

# R's numbers for its types, from the manual "R Internals".
SYMBOL, PAIRS, ENVIRONMENT, CALL, CHARACTERS, COMPLEX, STRINGS = 1, 2, 4, 6, 9, 15, 16
BYTECODE, POINTER, WEAK, RAW, S4, ALTREP, REFERENCE = 21, 22, 23, 24, 25, 238, 255
CALL_WITH_ATTRIBUTES, PAIRS_WITH_ATTRIBUTES, SHARED_USE, SHARED_DEFINITION = 240, 239, 243, 244
CODE_CELLS = (PAIRS, CALL, CALL_WITH_ATTRIBUTES, PAIRS_WITH_ATTRIBUTES, SHARED_DEFINITION)
CHAINS = {PAIRS: "pairlist", 3: "function", 5: "promise", CALL: "call", 17: "pairlist"}
NUMBERS = {10: ("logical", "i4"), 13: ("integer", "i4"), 14: ("double", "f8"), RAW: ("raw", "u1")}
LISTS = {19: "list", 20: "expression"}
PRIMITIVES, NAMED_ENVIRONMENTS = (7, 8), (247, 248, 249)
CONSTANTS = {254: "NULL", 252: "NULL", 251: "NULL", **dict.fromkeys((241, 242, 250, 253), "environment")}
HAS_ATTRIBUTES, HAS_TAG, LATIN1, UTF8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15
NA_INTEGER = -(2**31)


@dataclass(eq=False, repr=False)
class Node:
    """An R object. ``values`` is an array, a list of texts (None for NA), or a list of nodes with their ``tags``."""

    kind: str
    values: Any = ()
    attributes: dict[str, "Node"] = field(default_factory=dict)
    tags: list[str | None] = field(default_factory=list)

    def get(self, attribute: str) -> Any:
        """The values of an attribute, which are empty if it is absent."""
        return self.attributes[attribute].values if attribute in self.attributes else ()

    def inherits(self, *classes: str) -> bool:
        return any(name in classes for name in self.get("class"))

    def members(self) -> list[tuple[str | None, "Node"]]:
        """The parts of a list or an environment, with their names."""
        return list(zip(self.tags or self.get("names") or [None] * len(self.values), self.values))


class _Compact(Node):
    """A vector that is written out only when its values are needed: ``1:1e9`` may lie beside the table."""

    def __init__(self, kind: str, expand: Callable[[], Any]) -> None:
        self.kind = kind
        self.attributes = {}
        self.tags = []
        self.expand = expand

    @cached_property
    def values(self) -> Any:
        return self.expand()


Steps = Generator[Any, Any, Any]


class _Binary:
    def __init__(self, content: bytes, order: str) -> None:
        self.content, self.order, self.place = memoryview(content), order, 2
        self.unpack = struct.Struct(order + "i").unpack

    def _take(self, size: int) -> memoryview:
        start, self.place = self.place, self.place + size
        if not start <= self.place <= len(self.content):
            raise EOFError("it ends too soon")
        return self.content[start : self.place]

    def integer(self) -> int:
        return int(self.unpack(self._take(4))[0])

    def text(self, size: int) -> bytes:
        return bytes(self._take(size))

    def array(self, dtype: str, size: int) -> Any:
        return np.frombuffer(self._take(size * int(dtype[1])), self.order + dtype).astype(dtype)


class _Ascii:
    """``ascii=TRUE``: one value on each line."""

    def __init__(self, content: bytes, allowance: Allowance) -> None:
        self.allowance = allowance
        self.lines = io.BytesIO(content)
        self._line()

    def _line(self) -> bytes:
        line = self.lines.readline()
        if not line:
            raise EOFError("it ends too soon")
        return line.rstrip(b"\r\n")

    def integer(self) -> int:
        line = self._line()
        return NA_INTEGER if line == b"NA" else int(line)

    def text(self, size: int) -> bytes:
        escaped = re.sub(rb"\\(.)", lambda match: b"?" if match[1] == b"?" else match[0], self._line())
        return escaped.decode("unicode_escape").encode("latin-1")

    def _double(self) -> float:
        line = self._line().decode()
        return np.nan if line == "NA" else float.fromhex(line) if "x" in line else float(line)

    def array(self, dtype: str, size: int) -> Any:
        self.allowance.spend(CELLS, size)
        read = {"i4": self.integer, "f8": self._double, "u1": lambda: int(self._line(), 16)}[dtype]
        return np.array([read() for _ in range(size)], dtype)


def _as_character(number: float, penalty: int) -> str | None:
    """A double as R spells it: 15 digits, in the shorter of the two notations."""
    if not np.isfinite(number):
        return None if np.isnan(number) else "Inf" if number > 0 else "-Inf"
    rounded = float(f"{number:.15g}") + 0.0
    fixed, scientific = np.format_float_positional(rounded, trim="-"), np.format_float_scientific(rounded, trim="-")
    return fixed if len(fixed) <= len(scientific) + penalty else scientific


def _sequence(state: Node, dtype: str, allowance: Allowance) -> Any:
    size, start, step = state.values
    allowance.observe(b"", 8 * int(size))  # The file holds none of these bytes.
    allowance.spend(BINARY, 8 * int(size))
    return (start + step * np.arange(int(size))).astype(dtype)


def _spelt_out(state: Node, allowance: Allowance) -> list[str | None]:
    numbers, penalty = state.values
    allowance.spend(CELLS, len(numbers.values))
    if numbers.kind == "integer":
        return [None if n == NA_INTEGER else str(n) for n in numbers.values.tolist()]
    return [_as_character(number, int(penalty.values[0])) for number in numbers.values]


def _expanded(description: Node, state: Node, allowance: Allowance) -> Node:
    """The ordinary vector for which one of R's compact representations (ALTREP) stands."""
    form, package = (symbol.values for symbol in description.values[:2])
    if form == "compact_intseq":
        return _Compact("integer", lambda: _sequence(state, "i4", allowance))
    if form == "compact_realseq":
        return _Compact("double", lambda: _sequence(state, "f8", allowance))
    if form == "deferred_string":
        return _Compact("character", lambda: _spelt_out(state, allowance))
    if form.startswith("wrap_") or package == "arrow":
        inner = state if package == "arrow" else state.values[0]
        if inner.kind != "environment":
            return _Compact(inner.kind, lambda: inner.values)
    return Node(f"vector of the package {package}")


def _pairlist(node: Node) -> Node:
    """An environment in this place could be the one being read, and double itself at each mention."""
    if node.kind not in ("pairlist", "NULL"):
        raise ValueError(f"it has an object of type {node.kind} where a pairlist belongs")
    return node


class _Parser:
    """The methods yield what they need read next, so that depth (a long formula) cannot exhaust Python's stack."""

    def __init__(self, source: _Binary | _Ascii, encoding: str | None, allowance: Allowance) -> None:
        self.source = source
        self.allowance = allowance
        self.seen: list[Node] = []
        self.guessed: str | None = None
        version, _, _ = source.integer(), source.integer(), source.integer()
        if version not in (2, 3):
            raise ValueError(f"its format has version {version}")
        declared = source.text(source.integer()).decode() if version == 3 else "utf-8"
        try:
            declared = codecs.lookup(declared).name
        except LookupError:
            declared = "utf-8"
        self.native = encoding or {"ascii": "utf-8", "iso8859-1": "cp1252"}.get(declared, declared)

    def read(self) -> Node:
        stack, result = [self._item()], None
        while stack:
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as done:
                stack.pop()
                result = done.value
        assert result is not None
        return result

    def _length(self) -> int:
        size = self.source.integer()
        if size == -1:
            size = (self.source.integer() << 32) + self.source.integer() % 2**32
        if size < 0:
            raise ValueError("it has a vector of negative length")
        return size

    def _string(self, flags: int) -> str | None:
        if (size := self.source.integer()) == -1:
            return None
        text = self.source.text(size)
        if flags & LATIN1:
            return western(text)
        try:
            return text.decode("utf-8" if flags & UTF8 else self.native)
        except UnicodeDecodeError:
            self.guessed = self.guessed or western(text)
            return western(text)

    def _strings(self) -> list[str | None]:
        size = self._length()
        self.allowance.spend(CELLS, size)
        return [self._string(self.source.integer()) for _ in range(size)]

    def _remembered(self, node: Node) -> Node:
        self.seen.append(node)
        return node

    def _attributes(self) -> Steps:
        return dict(_pairlist((yield self._item())).members())

    def _item(self, flags: int | None = None) -> Steps:
        flags = self.source.integer() if flags is None else flags
        self.allowance.spend(OBJECTS, 1)
        code = flags & 255
        if code in CONSTANTS:
            return Node(CONSTANTS[code])
        if code == REFERENCE:
            return self.seen[(flags >> 8 or self.source.integer()) - 1]
        if code == SYMBOL:
            return self._remembered(Node("symbol", self._string(self.source.integer())))
        if code in NAMED_ENVIRONMENTS:
            self.source.integer()
            self._strings()
            return self._remembered(Node("environment"))
        if code in CHAINS:
            return (yield self._chain(flags))
        if code == ENVIRONMENT:
            node = yield self._environment()
        elif code == ALTREP:
            node = _expanded((yield self._item()), (yield self._item()), self.allowance)
        else:
            node = yield self._body(code, flags)
        if flags & HAS_ATTRIBUTES or code in (ENVIRONMENT, ALTREP):
            node.attributes = yield self._attributes()
        return node

    def _body(self, code: int, flags: int) -> Steps:
        if code in NUMBERS:
            kind, dtype = NUMBERS[code]
            return Node(kind, self.source.array(dtype, self._length()))
        if code == COMPLEX:
            return Node("complex", self.source.array("f8", 2 * self._length()).view(complex))
        if code in (STRINGS, CHARACTERS):
            return Node("character", self._strings() if code == STRINGS else [self._string(flags)])
        if code in LISTS:
            parts = []
            size = self._length()
            self.allowance.check(OBJECTS, size)
            for _ in range(size):
                parts.append((yield self._item()))
            return Node(LISTS[code], parts)
        if code in PRIMITIVES:
            self.source.text(self.source.integer())
            return Node("function")
        if code == BYTECODE:
            self.source.integer()
            yield self._bytecode()
            return Node("bytecode")
        if code in (POINTER, WEAK):
            node = self._remembered(Node("pointer"))
            for _ in range(2 if code == POINTER else 0):
                yield self._item()
            return node
        if code == S4:
            return Node("S4")
        raise ValueError(f"it has an object of the unknown type {code}")

    def _chain(self, flags: int) -> Steps:
        node = Node(CHAINS[flags & 255], [])
        while flags & 255 in CHAINS:
            if flags & HAS_ATTRIBUTES:
                node.attributes = (yield self._attributes()) | node.attributes
            tag = (yield self._item()) if flags & HAS_TAG else None
            node.tags.append(tag.values if tag and tag.kind == "symbol" else None)
            node.values.append((yield self._item()))
            flags = self.source.integer()
        if (last := (yield self._item(flags))).kind != "NULL":
            node.tags.append(None)
            node.values.append(last)
        return node

    def _environment(self) -> Steps:
        node = self._remembered(Node("environment", []))
        self.source.integer()  # Whether it is locked.
        _parent, bindings, buckets = (yield self._item()), (yield self._item()), (yield self._item())
        for chain in map(_pairlist, (bindings, *buckets.values)):
            node.tags += chain.tags
            node.values += chain.values
        return node

    def _bytecode(self) -> Steps:
        yield self._item()
        for _ in range(self.source.integer()):
            code = self.source.integer()
            yield self._bytecode() if code == BYTECODE else self._compiled_call(code)

    def _compiled_call(self, code: int) -> Steps:
        self.allowance.spend(OBJECTS, 1)
        while code in CODE_CELLS:
            if code == SHARED_DEFINITION:
                _place, code = self.source.integer(), self.source.integer()
            if code in (CALL_WITH_ATTRIBUTES, PAIRS_WITH_ATTRIBUTES):
                yield self._item()
            yield self._item()
            yield self._compiled_call(self.source.integer())
            code = self.source.integer()
        if code == SHARED_USE:
            self.source.integer()
        else:
            yield self._item()


def _unpacker(content: bytes) -> Any:
    """A stream of what the content unpacks to, or None if it is not compressed."""
    if content.startswith(b"\x1f\x8b"):
        return gzip.open(io.BytesIO(content))
    if content.startswith(b"BZh"):
        return bz2.open(io.BytesIO(content))
    if content.startswith((b"\xfd7zXZ", b"]\0\0")):
        return lzma.open(io.BytesIO(content))
    if content.startswith(b"\x28\xb5\x2f\xfd"):
        try:
            import pyarrow
        except ImportError:
            raise ImportError("R files compressed with zstd need pyarrow: pip install 'clustvar[parquet]'.") from None
        return pyarrow.input_stream(pyarrow.py_buffer(content), compression="zstd")
    return None


def _decompressed(content: bytes, allowance: Allowance) -> bytes:
    for _ in range(3):  # R packs a file, and a user or a server may pack it again.
        stream = _unpacker(content)
        if stream is None:
            break
        with stream, io.BytesIO() as unpacked:
            unpacked.writelines(limited_blocks(stream, allowance, BINARY))
            content = unpacked.getvalue()
    return content


def parse(content: bytes, encoding: str | None, allowance: Allowance) -> Node:
    """The object of an ``.rds`` file, or the pairlist of a workspace. ``encoding`` is that of unmarked text."""
    content = _decompressed(content, allowance)
    if not allowance.bytes_seen:  # It may have been unpacked already, from an archive.
        allowance.observe(content[-(2**20) :], len(content))
    if header := re.match(rb"RD[ABX][23]\r?\n", content):
        content = content[header.end() :]
    if not re.match(rb"[XB]\n|A\r?\n", content):
        raise ValueError("it was not written by saveRDS or save")
    order = ">" if content[:1] == b"X" else "<"
    source = _Ascii(content, allowance) if content[:1] == b"A" else _Binary(content, order)
    parser = _Parser(source, encoding, allowance)
    node = parser.read()
    if parser.guessed:
        warn_of_guess("The R file", parser.guessed)
    return node
