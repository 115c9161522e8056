"""The variables in a MATLAB file of level 4 or 5, which is what `save -v4` to `-v7` write.

Real arrays come with their dimensions of one dropped, a structure as a dict, and cells and arrays
of structures as lists. Text is a string, and anything else None. scipy's reader is not used,
because one wrong byte in a tag can make it crash the process.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from app.errors import FileError
from app.formats.limits import MAX_EXPANDED_BYTES, MIB

MAX_DEPTH = 8  # what lies deeper is left out
MAX_ARRAYS = 100_000

_HEADER_BYTES = 128
_MAX_DIMENSIONS = 32
_LEVEL_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
# The types of an element.
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_WIDE_TEXT = {4: "utf-16", 17: "utf-16", 18: "utf-32"}
# The classes of an array, and one of its flags.
_CELL, _STRUCTURE, _TEXT, _NUMERIC, _OPAQUE = 1, 2, 4, range(6, 16), 17
_COMPLEX = 0x800

Element = tuple[int, memoryview]  # its type and its bytes


def read_variables(data: bytes, path: Path) -> tuple[dict[str, object], list[str]]:
    """The variables, and warnings of what is left out."""
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")) or data[512:516] == b"\x89HDF":
        raise FileError(path, "is of version 7.3. Save it again with save -v7.")
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES], "")
    reader = _Reader(path, order)
    found = reader.level_4 if 0 in data[:4] else reader.level_5
    variables = {name: value for name, value in found(memoryview(data)) if name}
    return variables, sorted(reader.warnings)


class _Reader:
    def __init__(self, path: Path, order: str) -> None:
        self._path = path
        self._order = order
        self.warnings: set[str] = set()
        self._arrays = 0
        self._expanded_bytes = 0

    def level_4(self, data: memoryview) -> Iterator[tuple[str, object]]:
        while data:
            self._count_array()
            head, data = self._split(data, 20)
            order = "<" if int.from_bytes(head[:4], "little") < 1000 else ">"
            kind, rows, columns, is_complex, name_size = struct.unpack(f"{order}5I", head)
            machine, precision, form = kind // 1000, kind % 1000 // 10, kind % 10
            if machine > 1 or precision >= len(_LEVEL_4_TYPES):
                raise self._damaged("an array is of no known type")
            dtype = np.dtype(order + _LEVEL_4_TYPES[precision])
            name, data = self._split(data, name_size)
            body, data = self._split(data, rows * columns * dtype.itemsize * (1 + bool(is_complex)))
            if body and not form and not is_complex:
                yield _name(name), _shaped(np.frombuffer(body, dtype), [rows, columns])

    def level_5(self, data: memoryview) -> Iterator[tuple[str, object]]:
        if not self._order:
            raise self._damaged("its header is missing")
        for kind, body in self._elements(data[_HEADER_BYTES:]):
            inside = self._elements(self._expanded(body)) if kind == _COMPRESSED else [(kind, body)]
            yield from (self._array(element, 0) for element in inside)

    def _elements(self, data: memoryview) -> Iterator[Element]:
        while data:
            tag, data = self._split(data, 8)
            kind, size = struct.unpack(f"{self._order}II", tag)
            if kind >> 16:  # up to four bytes share the tag with their size
                yield kind & 0xFFFF, self._split(tag[4:], kind >> 16)[0]
            else:
                body, data = self._split(data, size)
                data = data if kind == _COMPRESSED else data[-size % 8 :]
                yield kind, body

    def _expanded(self, body: memoryview) -> memoryview:
        inflater = zlib.decompressobj()
        try:
            data = inflater.decompress(body, MAX_EXPANDED_BYTES - self._expanded_bytes + 1)
        except zlib.error:
            raise self._damaged("its compressed data is spoilt") from None
        self._expanded_bytes += len(data)
        if self._expanded_bytes > MAX_EXPANDED_BYTES:
            limit = MAX_EXPANDED_BYTES // MIB
            raise FileError(self._path, f"expands past the limit of {limit} MiB.")
        return memoryview(data)

    def _array(self, element: Element, depth: int) -> tuple[str, object]:
        """Its name, which only a variable has, and its value."""
        self._count_array()
        kind, body = element
        if kind != _MATRIX:
            raise self._damaged("an array is missing")
        if depth > MAX_DEPTH:
            self.warnings.add(f"What is nested more than {MAX_DEPTH} deep is left out.")
        if not body or depth > MAX_DEPTH:
            return "", None
        parts = self._elements(body)
        flags = self._counts(self._next(parts))[0]
        if (form := flags & 0xFF) == _OPAQUE:  # such as a table or a time series
            self.warnings.add("Tables, time series and other objects are left out.")
            return "", None
        shape, name = self._counts(self._next(parts)), _name(self._next(parts)[1])
        count = math.prod(shape)
        if count and form in _NUMERIC and not flags & _COMPLEX:
            values = self._numbers(self._next(parts))
            if len(values) != count:
                raise self._damaged("an array is not of its stated size")
            return name, _shaped(values, shape)
        if count and form == _TEXT:
            return name, self._text(self._next(parts))
        if form in (_CELL, _STRUCTURE):
            read = self._cells if form == _CELL else self._structures
            items = read(parts, count, depth + 1)
            return name, items[0] if len(items) == 1 else items
        return name, None

    def _cells(self, parts: Iterator[Element], count: int, depth: int) -> list[object]:
        return [self._array(self._next(parts), depth)[1] for _ in range(count)]

    def _structures(self, parts: Iterator[Element], count: int, depth: int) -> list[object]:
        width, packed = self._counts(self._next(parts))[0], self._next(parts)[1]
        if not width or not packed:
            return []
        starts = islice(range(0, len(packed), width), MAX_ARRAYS)
        names = [_name(packed[at : at + width]) for at in starts]
        return [
            dict(zip(names, self._cells(parts, len(names), depth), strict=True))
            for _ in range(count)
        ]

    def _numbers(self, element: Element) -> np.ndarray:
        kind, body = element
        if kind not in _NUMBERS or len(body) % np.dtype(_NUMBERS[kind]).itemsize:
            raise self._damaged("some numbers are of no known type")
        return np.frombuffer(body, self._order + _NUMBERS[kind])

    def _counts(self, element: Element) -> list[int]:
        numbers = self._numbers(element)
        whole = numbers.dtype.kind in "iu" and 0 < len(numbers) <= _MAX_DIMENSIONS
        if not whole or numbers.min() < 0:
            raise self._damaged("an array has no valid size")
        return [int(number) for number in numbers]

    def _text(self, element: Element) -> str:
        kind, body = element
        ending = "-le" if self._order == "<" else "-be"
        return str(body, _WIDE_TEXT[kind] + ending if kind in _WIDE_TEXT else "utf-8", "replace")

    def _next(self, parts: Iterator[Element]) -> Element:
        if (element := next(parts, None)) is None:
            raise self._damaged("an array is cut short")
        return element

    def _split(self, data: memoryview, size: int) -> tuple[memoryview, memoryview]:
        if size > len(data):
            raise self._damaged("it is cut short")
        return data[:size], data[size:]

    def _count_array(self) -> None:
        self._arrays += 1
        if self._arrays > MAX_ARRAYS:
            cause = f"holds over {MAX_ARRAYS:,} arrays. Save each signal as one vector."
            raise FileError(self._path, cause)

    def _damaged(self, how: str) -> FileError:
        return FileError(self._path, f"is not a MATLAB file, or is damaged: {how}.")


def _name(raw: memoryview) -> str:
    return bytes(raw[:256]).partition(b"\0")[0].decode("latin-1")


def _shaped(values: np.ndarray, shape: list[int]) -> np.ndarray:
    return np.atleast_1d(values.reshape(shape, order="F").squeeze())
