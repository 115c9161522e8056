"""Point maps as files: our own TOML, or CSV for a spreadsheet."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from app.device.dnp3.map_csv import read_csv, write_csv
from app.device.dnp3.point_map import MAX_POINTS, MappedPoint, PointMap
from app.errors import FileError, MhoscopeError
from app.protocol.dnp3.objects import Kind
from app.storage import workbook
from app.storage.atomic import write_text
from app.storage.folders import locate
from app.storage.toml import FORMAT, check_keys, literal, read_toml

FOLDER = "pointmaps"
CSV_SUFFIXES = (".csv", ".tsv", ".txt")

_LISTS = {kind.name.lower(): kind for kind in Kind}
_OPTIONS = [field.name for field in fields(PointMap) if field.name != "points"]
_DEFAULTS = {field.name: field.default for field in fields(MappedPoint) if field.name != "kind"}
_NUMBERS = ("scale", "offset")


def load_point_map(name_or_path: str | Path) -> PointMap:
    path = locate(FOLDER, name_or_path)
    try:
        is_table = path.suffix.lower() in (*CSV_SUFFIXES, *workbook.SUFFIXES)
        return read_csv(path) if is_table else _read_toml(path)
    except FileError:
        raise
    except MhoscopeError as error:
        raise FileError(path, str(error)) from error


def save_point_map(point_map: PointMap, path: Path) -> None:
    """CSV holds the points, but not the options."""
    if path.suffix.lower() in CSV_SUFFIXES:
        write_csv(point_map.points, path)
    else:
        write_text(path, to_toml(point_map))


def _read_toml(path: Path) -> PointMap:
    table = read_toml(path)
    check_keys(table, [*_OPTIONS, *_LISTS], path)
    options = {key: table[key] for key in _OPTIONS if key in table}
    for key, value in options.items():
        if not isinstance(value, bool):
            raise FileError(path, f"{key} must be true or false.")
    points = []
    for key, kind in _LISTS.items():
        entries = table.get(key, [])
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            raise FileError(
                path, f'{key} must be a list, as in {key} = [{{index = 0, name = "A"}}]'
            )
        for number, entry in enumerate(entries[: MAX_POINTS + 1], 1):
            check_keys(entry, _DEFAULTS, path)
            try:
                points.append(_point(kind, entry))
            except MhoscopeError as error:
                raise FileError(path, f"entry {number} of {key}: {error}") from error
    return PointMap(tuple(points), **options)


def _point(kind: Kind, entry: dict[str, Any]) -> MappedPoint:
    if type(entry.get("index")) is not int:
        raise MhoscopeError("It needs an index, as a whole number.")
    for key, value in entry.items():
        if key in _NUMBERS and (type(value) not in (int, float) or abs(value) > 1e300):
            raise MhoscopeError(f"The {key} must be a number.")
        if key not in ("index", *_NUMBERS) and not isinstance(value, str):
            raise MhoscopeError(f"The {key} must be text in quotes.")
    return MappedPoint(kind, **entry)


def to_toml(point_map: PointMap) -> str:
    """One line for each point. tomlkit would take seconds over a large map."""
    lines = [f"format = {FORMAT}"]
    lines += [f"{key} = {literal(getattr(point_map, key))}" for key in _OPTIONS]
    for key, kind in _LISTS.items():
        if entries := [_entry(point) for point in point_map.points if point.kind is kind]:
            lines += ["", f"{key} = [", *entries, "]"]
    return "\n".join(lines) + "\n"


def _entry(point: MappedPoint) -> str:
    given = [key for key, default in _DEFAULTS.items() if getattr(point, key) != default]
    return f"    {{{', '.join(f'{key} = {literal(getattr(point, key))}' for key in given)}}},"
