"""Oscilloscopes' CSV files, turned into a plain table of times and channels.

PicoScope and Keysight write such a table already. Tektronix puts its settings beside the samples
or above them, and Rigol gives a start and a step in place of times.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from app.errors import FileError
from app.formats.columns import unit_symbol
from app.storage.table import Row, Table, parse_table, split_rows

_TEKTRONIX_BLOCK = 6  # columns: a setting's name, value and unit, the time, the value, and a gap
_RIGOL_STEP = re.compile(r"tInc\s*=\s*(\S+)", re.IGNORECASE)
_RIGOL_CHANNEL = re.compile(r"(CH\d+|MATH\d*)([VAW])")


def as_plain_table(head: Sequence[str], rest: Iterable[str], path: Path) -> Iterator[str]:
    """Each line keeps its number, except where the settings stand beside the samples."""
    if not re.search("Record Length|Vertical Units|Increment|tInc", "".join(head)):
        return chain(head, rest)
    table = parse_table(head, path)
    rows = split_rows(chain(head, rest), table.delimiter, path)
    first = table.rows[0].cells if table.rows else [""]
    if first[0] == "Record Length" and len(first) > 4:
        return _beside(table, rows)
    if first[-2:] == ["Start", "Increment"] and len(table.rows) > 1:
        units = table.rows[1].cells
        named = zip(first[1:-2], units[1:], strict=False)
        step = "".join(units[len(first) - 1 :][:1])
        return _stepped(table, named, step, islice(rows, 2, None), is_counted=True)
    if found := _RIGOL_STEP.fullmatch(first[-1]):
        channels = [(m[1], m[2]) for cell in first if (m := _RIGOL_CHANNEL.fullmatch(cell))]
        if first[0].lower()[:4] != "time":
            return _stepped(table, channels, found[1], islice(rows, 1, None), is_counted=False)
    heading = next((row for row in table.rows if row.cells[0].upper() == "TIME"), None)
    units = next((row.cells for row in table.rows if row.cells[0] == "Vertical Units"), [])
    if heading and units:
        return chain(_below(table, heading, units), head[heading.line :], rest)
    return chain(head, rest)


def _beside(table: Table, rows: Iterable[Row]) -> Iterator[str]:
    starts = range(0, len(table.rows[0].cells) - 4, _TEKTRONIX_BLOCK)
    headings = []
    for number, at in enumerate(starts, 1):
        facts = {row.cells[at]: row.cells[at + 1] for row in table.rows if len(row.cells) > at + 1}
        name = facts.get("Source") or f"channel {number}"
        headings += ["time (s)", _heading(name, facts.get("Vertical Units", ""))]
    yield _line(headings)
    for row in rows:
        yield _line(cell for at in starts for cell in row.cells[at + 3 : at + 5])


def _below(table: Table, heading: Row, units: list[str]) -> Iterator[str]:
    """The settings become a title, so that those which are numbers do not pass for samples."""
    settings = {row.line: row.cells for row in table.rows}
    for line in range(1, heading.line):
        yield " ".join(filter(None, settings.get(line, []))).replace(table.delimiter, " ") + "\n"
    names = [
        name and ("time (s)" if name.upper() == "TIME" else _heading(name, "".join(units[n:][:1])))
        for n, name in enumerate(heading.cells)
    ]
    yield table.delimiter.join(names) + "\n"


def _stepped(
    table: Table,
    channels: Iterable[tuple[str, str]],
    step: str,
    rows: Iterable[Row],
    is_counted: bool,
) -> Iterator[str]:
    headings = [_heading(name, unit) for name, unit in channels]
    try:
        step_s = table.number(step)
    except ValueError as error:
        raise FileError(table.source, f"has no step between its samples: {error}") from None
    yield from ["\n"] * is_counted
    yield _line(["time (s)", *headings])
    for count, row in enumerate(rows):
        index = row.cells[0] if is_counted else str(count)
        if not re.fullmatch("[0-9]{1,12}", index):
            raise FileError(table.source, "should begin with a sample's number.", row.line)
        time = f"{int(index) * step_s:.15e}".replace(".", table.style.decimal_mark)
        yield _line([time, *row.cells[is_counted:][: len(headings)]])


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit_symbol(unit)})" if unit else name


def _line(cells: Iterable[str]) -> str:
    return "\t".join(cells) + "\n"
