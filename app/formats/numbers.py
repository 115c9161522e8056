"""Rows of numbers in text, read a block at a time: by numpy if they are clean, else with care."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import filterfalse, islice
from pathlib import Path

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.limits import check_size, in_range
from app.storage.table import SPACES, NumberStyle, Row, split_rows

_BLOCK_VALUES = 2**18
_PADDING = "\0\x1a\r\n"  # with which recorders end a file
_MISSING = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-")
_OVER_RANGE = [sign + word for sign in ("", "-", "+") for word in ("inf", "infinity", "∞")]
WORDS = {"true": 1.0, "false": 0.0} | dict.fromkeys((*_MISSING, *_OVER_RANGE), math.nan)
# Fortran writes 1.0D-05, and drops the letter from an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)(?:[dD](?=[-+]?\d+$)|(?=[-+]\d{3}$))")


def is_comment(row: Row) -> bool:
    """It begins with #, but not as a spreadsheet's #REF! or #N/A does."""
    return row.cells[0].startswith("#") and not re.fullmatch(r"#[A-Z/0#]+[!?A#]", row.cells[0])


def parse_cell(cell: str, style: NumberStyle) -> float:
    """A sample, or NaN for a missing one. Raises `ValueError`."""
    if (word := WORDS.get(cell.lower())) is not None:
        return word
    return style.parse(_FORTRAN_EXPONENT.sub("e", cell))


@dataclass
class NumberRows:
    path: Path
    width: int
    delimiter: str = ","
    style: NumberStyle = field(default_factory=NumberStyle)
    text_columns: frozenset[int] = frozenset()  # which are passed over
    warnings: list[str] = field(default_factory=list)
    _fault: FileError | None = None  # in a row that is forgiven only if it is the last

    def blocks(self, lines: Iterable[str], first_line: int = 1) -> Iterator[Floats]:
        """Arrays of `width` columns, with NaN for a missing value."""
        remaining, count = iter(lines), 0
        while block := list(islice(remaining, max(16, _BLOCK_VALUES // self.width))):
            values = None if self._fault else self._clean(block)
            if values is None:
                values = self._with_care(block, first_line)
            first_line, count = first_line + len(block), count + len(values)
            check_size(self.path, count)
            yield in_range(values)
        if self._fault and not count:
            raise self._fault
        if self._fault:
            self.warnings.append(
                f"The last row (line {self._fault.line}) is left out: it {self._fault.cause}"
            )

    def _clean(self, block: list[str]) -> Floats | None:
        if self.style.decimal_mark == ",":
            if self.delimiter == "," or any("." in line for line in block):
                return None
            block = [line.replace(",", ".") for line in block]
        block = list(filterfalse(str.isspace, block))
        if block and not block[-1].strip(_PADDING):
            block.pop()
        if not block:
            return None
        delimiter = None if self.delimiter == SPACES else self.delimiter
        try:
            values: Floats = np.loadtxt(block, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return values if values.shape[1] == self.width else None

    def _with_care(self, block: list[str], first_line: int) -> Floats:
        rows = []
        for row in split_rows(block, self.delimiter, self.path, first_line):
            if is_comment(row):
                continue
            if self._fault:
                raise self._fault
            try:
                rows.append(self._values(row, block[row.line - first_line]))
            except ValueError as error:
                self._fault = FileError(self.path, str(error), row.line)
        return np.array(rows, float).reshape(-1, self.width)

    def _values(self, row: Row, line: str) -> list[float]:
        count = len(row.cells)
        if self.delimiter != SPACES and count < self.width:
            count = min(self.width, line.count(self.delimiter) + 1)  # those at the end are empty
        if count != self.width:
            raise ValueError(f"has {count} values where there should be {self.width}.")
        values = [math.nan] * self.width
        for column, cell in enumerate(row.cells):
            if column in self.text_columns:
                continue
            try:
                values[column] = float(cell) if cell.isdigit() else parse_cell(cell, self.style)
            except ValueError as error:
                raise ValueError(f"has a bad value in column {column + 1}: {error}") from None
        return values
