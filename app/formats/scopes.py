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
_RIGOL_CLOCK = ("x", "start", "increment")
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
        if {*_RIGOL_CLOCK} <= set(words) and at + 1 < len(table.rows):
            below = table.rows[at + 1].cells
            headings = {
                n: _heading(name, _cell(below, n))
                for n, name in enumerate(row.cells)
                if name and name.lower() not in _RIGOL_CLOCK
            }
            step = _cell(below, words.index("increment"))
            return _stepped(table, headings, step, islice(rows, 2, None), words.index("x"))
        steps = [found[1] for word in words if (found := _RIGOL_STEP.fullmatch(word))]
        if steps and not any(word.startswith("time") for word in words):
            channels = enumerate(map(_RIGOL_CHANNEL.fullmatch, row.cells))
            headings = {n: _heading(found[1], found[2]) for n, found in channels if found}
            return _stepped(table, headings, steps[0], islice(rows, 1, None), None)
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
        name and ("time (s)" if name.upper() == "TIME" else _heading(name, _cell(units, n)))
        for n, name in enumerate(heading.cells)
    ]
    yield table.delimiter.join(names) + "\n"


def _stepped(
    table: Table, headings: dict[int, str], step: str, rows: Iterable[Row], counter: int | None
) -> Iterator[str]:
    """`headings` are by their columns, and `counter` is the column that numbers the samples."""
    try:
        step_s = table.number(step)
    except ValueError as error:
        raise FileError(table.source, f"has no step between its samples: {error}") from None
    yield from ["\n"] * (counter is not None)
    yield _line(["time (s)", *headings.values()])
    for count, row in enumerate(rows):
        index = str(count) if counter is None else _cell(row.cells, counter)
        if not re.fullmatch("[0-9]{1,12}", index):
            raise FileError(table.source, "should have a sample's number under X.", row.line)
        time = f"{int(index) * step_s:.15e}".replace(".", table.style.decimal_mark)
        yield _line([time, *(_cell(row.cells, n) for n in headings)])


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit_symbol(unit)})" if unit else name


def _line(cells: Iterable[str]) -> str:
    return "\t".join(cells) + "\n"
