"""Tables of text as people and spreadsheets save them, and as spreadsheets can safely open them."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from app.errors import FileError
from app.storage import workbook
from app.storage.atomic import write_bytes
from app.storage.text import read_bytes, read_text

MAX_BYTES = 16 * 2**20
ENCODING = "utf-8-sig"  # without the mark, Excel takes UTF-8 for the local code page
SPACES = " "  # as a delimiter: any run of white space

_SNIFFED_LINES = 200
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_PLAIN = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_POINT_NUMBER = re.compile(_PLAIN, re.ASCII)
_COMMA_NUMBER = re.compile(r"[-+]?\d*,\d+(?:[eE][-+]?\d+)?")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[, '’\xa0\u202f]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[. '’\xa0\u202f]\d{3})+(?:,\d*)?"),
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class NumberStyle:
    decimal_mark: str = "."
    grouped: bool = False  # the other mark is known to set off thousands

    def parse(self, cell: str) -> float:
        """The number in a cell. Raises `ValueError`, with a cause that can be shown."""
        text = cell.replace("−", "-")
        other = "," if self.decimal_mark == "." else "."
        if _GROUPED[self.decimal_mark].fullmatch(text):
            if other in text and self.decimal_mark not in text and not self.grouped:
                raise ValueError(
                    f"{cell!r} may have a decimal mark or a thousands separator. "
                    "Save the numbers without separators."
                )
            text = re.sub(rf"[^-+\d{self.decimal_mark}]", "", text)
        text = text.replace(self.decimal_mark, ".")
        if not _POINT_NUMBER.fullmatch(text):
            raise ValueError(f"{cell[:40]!r} is not a number.")
        return float(text)


def number_style(cells: Iterable[str], delimiter: str) -> NumberStyle:
    """Tell decimal commas from thousands separators, by the numbers that can be read one way."""
    seen: Counter[str] = Counter()
    for cell in cells:
        by_point = _POINT_NUMBER.fullmatch(cell) or _GROUPED["."].fullmatch(cell)
        by_comma = _COMMA_NUMBER.fullmatch(cell) or _GROUPED[","].fullmatch(cell)
        if by_point and by_comma:
            seen["either,"] += "," in cell
        elif by_point or by_comma:
            mark, other = ".," if by_point else ",."
            seen[mark] += mark in cell or other in cell
            seen["grouped"] += other in cell
    is_continental = not seen["."] and seen["either,"] and delimiter == ";"
    mark = "," if seen[","] > seen["."] or is_continental else "."
    return NumberStyle(mark, bool(seen["grouped"] or (mark == "." and seen["."])))


@dataclass(frozen=True)
class Table:
    source: Path | str
    rows: list[Row]
    delimiter: str
    style: NumberStyle

    def number(self, cell: str) -> float:
        return self.style.parse(cell)

    def header(self, *required: str) -> tuple[Row, list[Row]]:
        """The first row with all these lower-case names, in lower case, and the rows below it."""
        for index, row in enumerate(self.rows):
            names = [cell.lower() for cell in row.cells]
            if set(required) <= set(names):
                return Row(row.line, names), self.rows[index + 1 :]
        raise FileError(self.source, f"has no header row that names {', '.join(required)}.")


def read_table(path: Path, limit_bytes: int = MAX_BYTES) -> Table:
    return parse_table(read_text(path, limit_bytes).split("\n"), path)


def read_tables(path: Path, limit_bytes: int = MAX_BYTES) -> Iterator[Table]:
    """Each sheet of a workbook, or the one table of a text file."""
    if path.suffix.lower() not in workbook.SUFFIXES:
        yield read_table(path, limit_bytes)
        return
    for _, lines in workbook.sheets(read_bytes(path, limit_bytes), path):
        yield parse_table(list(lines), path, "\t")


def parse_table(lines: Sequence[str], source: Path | str, delimiter: str | None = None) -> Table:
    declared = _DECLARED_DELIMITER.fullmatch(lines[0]) if lines else None
    delimiter = declared[1] if declared else delimiter or _sniff_delimiter(lines)
    rows = list(split_rows(lines, delimiter, source))[bool(declared) :]
    style = number_style((cell for row in rows for cell in row.cells), delimiter)
    return Table(source, rows, delimiter, style)


def split_rows(
    lines: Iterable[str], delimiter: str, source: Path | str, first_line: int = 1
) -> Iterator[Row]:
    """The rows that hold anything, with their cells trimmed and none empty at the end."""
    if delimiter == SPACES:
        lines = (line.replace("\t", " ") for line in lines)
    reader = csv.reader(
        (line.rstrip("\n") + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True
    )
    line = first_line
    try:
        for cells in reader:
            trimmed = [_unguarded(cell.strip().strip("\x1a\0\ufeff")) for cell in cells]
            while trimmed and not trimmed[-1]:
                trimmed.pop()
            if trimmed:
                yield Row(line, trimmed)
            line = first_line + reader.line_num
    except csv.Error:
        raise FileError(source, "has an unclosed quote, or is not a table.", line) from None


def _sniff_delimiter(lines: Sequence[str]) -> str:
    """The first that divides most lines. Commas come late, as they may be decimal marks."""
    filled = [line for line in lines[:_SNIFFED_LINES] if line.strip()]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in filled if not line.startswith("#")]
    for delimiter in ("\t", ";", "|", ","):
        if 2 * sum(delimiter in line for line in unquoted) >= max(1, len(unquoted)):
            spaced = sum(bool(re.search(r"\d,\d+ +[-+]?\d+,\d", line)) for line in unquoted)
            return SPACES if delimiter == "," and 2 * spaced > len(unquoted) else delimiter
    return "," if not any(re.search(r"\d\s+[-+.\d]", line) for line in unquoted) else SPACES


def format_rows(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no text can be taken for a formula. None and NaN are left empty."""
    text = io.StringIO()
    csv.writer(text).writerows([safe_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def write_table(path: Path, rows: Iterable[Iterable[object]]) -> None:
    write_bytes(path, format_rows(rows).encode(ENCODING, "replace"))


def safe_cell(cell: object) -> object:
    """The cell in a form that no spreadsheet takes for a formula."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, int | float):
        return cell
    text = str(cell)
    is_formula = text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula and not _POINT_NUMBER.fullmatch(text) else text


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
