"""CSV and other delimited text: a time column, and a column for each channel."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from pathlib import Path

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.clock import Clock, starting_at
from app.formats.columns import Column, could_be_time, names_time, record_from_columns, split_unit
from app.formats.limits import check_size
from app.formats.numbers import WORDS, NumberRows, is_comment, parse_cell
from app.formats.scopes import as_plain_table
from app.formats.source import Source
from app.model.record import Record
from app.storage.atomic import atomic_file
from app.storage.table import ENCODING, Row, Table, format_rows, parse_table

_HEAD_LINES = 200
_BLOCK_ROWS = 4096
_SECONDS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}
_SECONDS |= {"sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0, "с": 1.0, "мс": 1e-3}
_SECONDS |= {"msec": 1e-3, "milliseconds": 1e-3, "usec": 1e-6, "microseconds": 1e-6, "min": 60.0}
_UNIT_WORD = re.compile(
    r"[(\[]?([kKmMµμunкм]?([VAWsВАс]|Hz|var|VA|sec|ohm|Ω)|p\.?u\.?|deg|°|%|-|"
    r"volts?|amps?|amperes?|seconds?)?[)\]]?",
    re.IGNORECASE,
)


def read_delimited(source: Source) -> Record:
    decoded = source.opening_text()
    if "\0" in decoded.text.rstrip("\0"):
        raise FileError(source.path, "is not a record in a format that Mhoscope reads.")
    with source.lines(decoded.encoding) as lines:
        plain = as_plain_table(list(islice(lines, _HEAD_LINES)), lines, source.path)
        record = read_lines(plain, source.path, "CSV")
    return replace(record, encoding=decoded.encoding if decoded.guessed else "")


def read_lines(
    lines: Iterator[str], path: Path, format_name: str, delimiter: str | None = None
) -> Record:
    first_lines = list(islice(lines, _HEAD_LINES))
    clock = Clock(first_lines)
    table = parse_table(list(clock.as_seconds(first_lines)), path, delimiter)
    first = _first_data_row(table)
    width = _width(table, first, first_lines)
    check_size(path, channels=width)
    text = frozenset(n for n in range(width) if _is_text(table, first, n))
    rows = NumberRows(path, width, table.delimiter, table.style, text)
    line = table.rows[first].line
    body = clock.as_seconds(chain(first_lines[line - 1 :], lines))
    values = np.concatenate(list(rows.blocks(body, line))).T
    headings, titles = _headings(table.rows[:first], width)
    columns = [
        Column(name or f"column {n + 1}", unit, column)
        for n, ((name, unit), column) in enumerate(zip(headings, values, strict=True))
        if n not in text and n != clock.date_column and (name or not np.isnan(column).all())
    ]
    rows.warnings += [f"Column {n + 1} holds text, and is left out." for n in sorted(text)]
    time_s, channels = _split_time(columns, path, rows.warnings, clock.is_used)
    return replace(
        starting_at(record_from_columns(path, time_s, channels, format_name), clock.start_ns),
        utc_offset=clock.utc_offset,
        notes="\n".join(titles),
        warnings=(*rows.warnings, *clock.warnings),
    )


def _holds_number(cell: str, table: Table) -> bool:
    try:
        return not np.isnan(parse_cell(cell, table.style))
    except ValueError:
        return bool(re.fullmatch(r"[-+]?\d[\d.,]*", cell))  # reading it will say what is wrong


def _is_numeric(row: Row, table: Table) -> bool:
    """Whether at least two cells, and most, hold numbers."""
    count = sum(_holds_number(cell, table) for cell in row.cells)
    return count >= 2 and 2 * count > sum(map(bool, row.cells)) and not is_comment(row)


def _first_data_row(table: Table) -> int:
    rows = table.rows
    numeric = [n for n, row in enumerate(rows) if _is_numeric(row, table)]
    if not numeric:
        raise FileError(
            table.source, "has no rows of numbers. A record needs a time column and channels."
        )
    first, width = numeric[0], len(rows[numeric[len(numeric) // 2]].cells)
    # A line of figures in the preamble is much narrower than the data, and a header follows it.
    if 2 * len(rows[first].cells) <= width:
        first = next((b for a, b in pairwise(numeric) if b > a + 1), first)
    # A spoilt row of data must not pass for the header.
    while first and len(above := rows[first - 1].cells) == width and _holds_number(above[0], table):
        first -= 1
    return first


def _is_text(table: Table, first: int, column: int) -> bool:
    """Whether a column holds remarks or dates, with no number among its first rows."""
    cells = [cell for row in table.rows[first:] for cell in row.cells[column : column + 1] if cell]
    is_remark = (cell.lower() not in WORDS and not _holds_number(cell, table) for cell in cells)
    return bool(cells) and all(is_remark)


def _width(table: Table, first: int, lines: list[str]) -> int:
    """That of most rows, or of the header if the last columns are empty."""
    widths = [len(row.cells) for row in table.rows[first:]]
    usual = max(widths, key=widths.count)
    fields = lines[table.rows[first].line - 1].count(table.delimiter) + 1
    named = max((len(row.cells) for row in table.rows[max(0, first - 2) : first]), default=0)
    return named if usual < named <= fields and table.delimiter != " " else usual


def _headings(rows: list[Row], width: int) -> tuple[list[tuple[str, str]], list[str]]:
    """The name and unit of each column, and the lines of text above them."""
    above = [row.cells for row in rows]
    units = [""] * width
    if len(above) > 1 and _is_units_row(above[-1]) and len(above[-2]) >= max(2, len(above[-1])):
        units = [cell.strip("()[]-") for cell in above.pop()] + units
    names = [""] * width
    if above and (last := _joined_units(above[-1])) and width / 2 < len(last) <= width:
        above.pop()
        names = [last[0].lstrip("#% "), *last[1:], *names]
    headings = [
        (name, unit) if below in ("", unit) else (heading, below)
        for heading, below in zip(names[:width], units, strict=False)
        for name, unit in [split_unit(heading)]
    ]
    return headings, [" ".join(filter(None, cells)) for cells in above]


def _is_units_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = sum(bool(_UNIT_WORD.fullmatch(cell)) for cell in filled)
    return 3 * units >= 2 * len(filled)


def _joined_units(cells: list[str]) -> list[str]:
    """Where spaces divide the columns, they also part `VA (kV)`, and a comment sign from `t`."""
    joined: list[str] = []
    for cell in cells[cells[0] in ("#", "%") and " " not in "".join(cells) :]:
        if joined and re.fullmatch(r"[(\[].*[)\]]", cell):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _split_time(
    columns: list[Column], path: Path, warnings: list[str], by_clock: bool
) -> tuple[Floats, list[Column]]:
    counters = [c for c in columns[:2] if len(c.values) > 1 and np.all(np.diff(c.values) == 1)]
    named = [c for c in columns if names_time(c.name) or (c.unit and c.unit.lower() in _SECONDS)]
    rising = [c for c in columns if c not in counters and could_be_time(c.values)]
    # A first column that nearly always rises is the time, and its lapse is reported later.
    unnamed = [c for c in columns[:1] if np.sum(np.diff(c.values) > 0) >= 0.9 * (len(c.values) - 1)]
    unnamed = [c for c in unnamed if c not in counters]
    time = next(iter([c for c in named if c in rising] + named[:1] + unnamed + rising), None)
    if time is None:
        raise FileError(path, "has no column of times. Add one, in seconds, as the first column.")
    unit = time.unit.lower() or re.split(r"[\s_/]+", time.name.lower())[-1]
    if by_clock and time.values[0] == 0:
        unit = "s"  # whatever its heading says, such as UTC or hh:mm:ss
    if time.unit and unit not in _SECONDS:
        raise FileError(path, f"gives its times in {time.unit!r}. Give them in s, ms or µs.")
    time_s = time.values * _SECONDS.get(unit, 1.0)
    steps = np.diff(time_s)
    if len(steps) and np.mean(steps == 0) > 0.1:
        raise FileError(path, "repeats its times. Save the time column with more decimals.")
    # Some instruments give each channel its own copy of the times.
    copies = [c for c in named if np.array_equal(c.values, time.values)]
    channels = [c for c in columns if c is not time and c not in counters + copies]
    for dates in [c for c in channels if c.name.lower() == "date" and not c.unit]:
        warnings.append(f"{dates.name} holds a spreadsheet's day numbers, and is left out.")
        channels.remove(dates)
    if unit not in _SECONDS and len(steps) and np.median(steps) > 0.005:
        warnings.append(
            f"The times have no unit and are read as seconds, {np.median(steps):g} s apart. "
            "If they are not, head their column 'time (ms)' or 'time (us)'."
        )
    return time_s, channels


def write_csv(record: Record, path: Path) -> None:
    """Every value is written in full. Ratios, dates and settings have no place in it."""
    headings = [
        "time (s)",
        *(f"{channel.name} ({channel.unit})" for channel in record.analog),
        *(channel.name for channel in record.status),
    ]
    with atomic_file(path) as file:
        file.write(format_rows([headings]).encode(ENCODING, "replace"))
        for block in _blocks(record):
            file.write(block.encode())


def _blocks(record: Record) -> Iterator[str]:
    for first in range(0, len(record.time_s), _BLOCK_ROWS):
        span = slice(first, first + _BLOCK_ROWS)
        columns = [
            record.time_s[span].tolist(),
            *(channel.values[span].tolist() for channel in record.analog),
            *(channel.values[span].astype(int).tolist() for channel in record.status),
        ]
        rows = (",".join(map(repr, row)) + "\r\n" for row in zip(*columns, strict=True))
        yield "".join(rows).replace("nan", "")
