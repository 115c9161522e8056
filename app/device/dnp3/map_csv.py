"""Point lists in CSV or Excel, with the headings and type names that makers and engineers use."""

import re
from collections.abc import Iterable
from pathlib import Path

from app.device.dnp3.point_map import MAX_POINTS, MappedPoint, PointMap
from app.errors import FileError, MhoscopeError
from app.protocol.dnp3.objects import CROB, KINDS, Kind
from app.storage.table import Table, read_tables, write_table

MAX_BYTES = 8 * 2**20

# Headings and type names are compared by their letters and digits alone. The first is preferred.
_HEADINGS = {
    "type": "type pointtype kind objecttype object group objectgroup dnptype dnp3type",
    "index": "index pointindex dnpindex dnp3index idx point pointnumber pointno address",
    "name": "name pointname label tag description pointdescription",
    "unit": "unit units engineeringunits engunits",
    "scale": "scale multiplier scalefactor scaling factor",
    "offset": "offset",
    "role": "role",
    "code": "code controlcode",
}
_TYPE_NAMES = {
    Kind.BINARY: "binary binaryinput bi di digital digitalinput status",
    Kind.DOUBLE_BIT: "doublebit doublebitinput doublebitbinary doublebitbinaryinput dbi db dp",
    Kind.BINARY_OUTPUT: "binaryoutput binaryoutputstatus bo do digitaloutput crob control",
    Kind.COUNTER: "counter binarycounter counterinput accumulator co ci ct bc",
    Kind.FROZEN_COUNTER: "frozencounter fc",
    Kind.ANALOG: "analog analoginput ai",
    Kind.ANALOG_OUTPUT: "analogoutput analogoutputstatus ao",
}
_TYPES = {name: kind for kind, names in _TYPE_NAMES.items() for name in names.split()}
_GROUPS = KINDS | {CROB: Kind.BINARY_OUTPUT, 41: Kind.ANALOG_OUTPUT}
_GROUP = re.compile(r"(?:g|group|obj|object)? ?(\d{1,3})(?:\D{1,12}\d{1,3})?")  # 30, g30v1, 30:1
_INDEX = re.compile(r"([a-z]{0,24})[ _:#.]{0,3}(\d{1,9})(?:[.,]0+)?")  # 12, 12.0, AI_012
_NOTHING = ("-", "–", "—", "n/a", "none")


def _plain(text: str) -> str:
    return re.sub(r"[^a-z0-9]", "", text.lower()).replace("analogue", "analog")


def read_csv(path: Path) -> PointMap:
    """From a workbook, the points of the first sheet that lists any."""
    errors = []
    for table in read_tables(path, MAX_BYTES):
        try:
            return _read_points(table, path)
        except FileError as error:
            if error.line:  # the right sheet, with a fault in it
                raise
            errors.append(error)
    raise errors[0]


def _read_points(table: Table, path: Path) -> PointMap:
    first, columns = _find_headings(table, path)
    points: list[MappedPoint] = []
    kind = None
    for row in table.rows[first:]:
        cells = {key: row.cells[at] if at < len(row.cells) else "" for key, at in columns.items()}
        if row.cells == table.rows[first - 1].cells:  # the headings again, as on a new page
            continue
        alone = [cell for cell in row.cells if cell]
        if len(alone) == 1 and not _INDEX.fullmatch(cells["index"].lower()):  # a title or a note
            kind = _kind_named(alone[0]) or kind
            continue
        try:
            points.append(_point(table, cells, kind))
        except MhoscopeError as error:
            raise FileError(path, str(error), row.line) from error
        kind = points[-1].kind  # a merged cell is saved in its first row only
        if len(points) > MAX_POINTS:
            break
    if not points:
        raise FileError(path, "has headings, but no points below them.")
    return PointMap(tuple(points))


def _find_headings(table: Table, path: Path) -> tuple[int, dict[str, int]]:
    """The number of the first row below them, and the place of each column that we know."""
    for number, row in enumerate(table.rows[:50], 1):
        found = [_plain(cell) for cell in row.cells]
        columns = {
            key: found.index(names[0])
            for key, aliases in _HEADINGS.items()
            if (names := [name for name in aliases.split() if name in found])
        }
        if "index" in columns and len(columns) > 1:
            return number, columns
    raise FileError(path, f"has no row of headings. Begin it with: {','.join(_HEADINGS)}")


def _kind_named(text: str) -> Kind | None:
    if group := _GROUP.fullmatch(text.lower()):
        return _GROUPS.get(int(group[1]))
    name = _plain(text.partition("(")[0])
    return _TYPES.get(name) or _TYPES.get(name.removesuffix("s"))


def _point(table: Table, cells: dict[str, str], kind: Kind | None) -> MappedPoint:
    given = {key: cell for key, cell in cells.items() if cell}
    given = {k: cell for k, cell in given.items() if k == "name" or cell.lower() not in _NOTHING}
    index = _INDEX.fullmatch(given.get("index", "").lower())
    if index is None:
        raise MhoscopeError(f"The index {cells['index'][:40]!r} is not a whole number from 0 up.")
    if type_name := given.get("type") or index[1]:
        kind = _kind_named(type_name)
    if kind is None:
        raise MhoscopeError(
            f"The point's type is {f'given as {type_name[:40]!r}' if type_name else 'missing'}. "
            f"In a column headed type, give one of: {', '.join(each.label for each in Kind)}."
        )
    numbers = {}
    for key, default in (("scale", 1.0), ("offset", 0.0)):
        try:
            numbers[key] = table.number(given[key]) if key in given else default
        except ValueError as error:
            raise MhoscopeError(f"The {key} {error}") from None
    return MappedPoint(
        kind,
        int(index[2]),
        given.get("name", ""),
        given.get("unit", ""),
        numbers["scale"],
        numbers["offset"],
        given.get("role", ""),
        given.get("code", "").lower().replace("_", " "),
    )


def write_csv(points: Iterable[MappedPoint], path: Path) -> None:
    rows = [
        (p.kind.label, p.index, p.name, p.unit, p.scale, p.offset, p.role, p.code) for p in points
    ]
    write_table(path, [tuple(_HEADINGS), *rows])
