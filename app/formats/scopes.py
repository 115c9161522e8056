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
_MARKS = re.compile("Record Length|Vertical Units|Increment|tInc", re.IGNORECASE)
_RIGOL_STEP = re.compile(r"tInc\s*=\s*(\S+)", re.IGNORECASE)
_RIGOL_CHANNEL = re.compile(r"(CH\d+|MATH\d*)([VAW])")


def as_plain_table(head: Sequence[str], rest: Iterable[str], path: Path) -> Iterator[str]:
    """Any other table passes through as it is."""
    if not _MARKS.search("".join(head)):
        return chain(head, rest)
    table = parse_table(head, path)
    units: list[str] = []
    for at, row in enumerate(table.rows):  # past any title that was typed above
        words = [cell.lower() for cell in row.cells]
        rows = split_rows(chain(head[row.line - 1 :], rest), table.delimiter, path, row.line)
        if words[0] == "record length" and len(words) > 4 and _is_number(table, words[3]):
            return _beside(table.rows[at:], rows)
        if words[0] == "x" and {"start", "increment"} <= set(words) and at + 1 < len(table.rows):
            below = table.rows[at + 1].cells
            named = zip(row.cells[1 : words.index("start")], below[1:], strict=False)
            step = "".join(below[words.index("increment") :][:1])
            return _stepped(table, named, step, islice(rows, 2, None), is_counted=True)
        if (found := _RIGOL_STEP.fullmatch(words[-1])) and not words[0].startswith("time"):
            channels = [(m[1], m[2]) for cell in row.cells if (m := _RIGOL_CHANNEL.fullmatch(cell))]
            return _stepped(table, channels, found[1], islice(rows, 1, None), is_counted=False)
        if words[0] == "time" and units:
            return chain(_below(table, row, units), head[row.line :], rest)
        units = row.cells if words[0] == "vertical units" else units
    return chain(head, rest)


def _is_number(table: Table, cell: str) -> bool:
    try:
        table.number(cell)
    except ValueError:
        return False
    return True


def _beside(opening: list[Row], rows: Iterable[Row]) -> Iterator[str]:
    starts = range(0, len(opening[0].cells) - 4, _TEKTRONIX_BLOCK)
    headings = []
    for number, at in enumerate(starts, 1):
        facts = {row.cells[at]: row.cells[at + 1] for row in opening if len(row.cells) > at + 1}
        name = facts.get("Source") or f"channel {number}"
        headings += ["time (s)", _heading(name, facts.get("Vertical Units", ""))]
    yield _line(headings)
    for row in rows:
        yield _line(cell for at in starts for cell in row.cells[at + 3 : at + 5])


def _below(table: Table, heading: Row, units: list[str]) -> Iterator[str]:
    """The settings become a title, so that those which are numbers do not pass for samples."""
    settings = {row.line: row.cells for row in table.rows}
    for line in range(1, heading.line):
        text = " ".join(filter(None, settings.get(line, []))).replace(table.delimiter, " ")
        yield f"{text}{table.delimiter}\n"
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
