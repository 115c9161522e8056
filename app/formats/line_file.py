"""Line data kept beside a record: `fault.line.toml` for `fault.cfg`. Any key may be left out."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from app.errors import FileError, MhoscopeError
from app.formats.own_settings import SETTINGS_FORMAT
from app.formats.towers import tower_rows, towers_from
from app.model.line import Line, Section, degrees, polar
from app.model.settings import RelaySettings
from app.storage.atomic import write_text
from app.storage.toml import check_keys, literal, read_toml, suggestion

SUFFIX = ".line.toml"

MAX_SECTIONS = 100

_FAMILY = "line data"
_FLAGS = ("series_capacitor", "parallel_circuit", "in_miles")
_SECTION_NUMBERS = (
    *("length_km", "z1_ohm", "z1_deg", "z0_ohm", "z0_deg"),
    *("c1_nf_per_km", "c0_nf_per_km", "velocity_pu"),
)


@dataclass(frozen=True)
class Quantity:
    label: str
    unit: str
    least: float
    most: float


QUANTITIES = {
    "nominal_kv": Quantity("Nominal voltage", "kV", 0.1, 1200),
    "frequency_hz": Quantity("Frequency", "Hz", 50, 60),
    "length_km": Quantity("Length", "km", 0.01, 2000),
    "z1_ohm": Quantity("Z1", "Ω", 0.001, 10_000),
    "z1_deg": Quantity("Z1 angle", "°", 5, 90),
    "z0_ohm": Quantity("Z0", "Ω", 0.001, 10_000),
    "z0_deg": Quantity("Z0 angle", "°", 5, 90),
    "c1_nf_per_km": Quantity("C1", "nF/km", 0, 1000),
    "c0_nf_per_km": Quantity("C0", "nF/km", 0, 1000),
    "z0m_ohm": Quantity("Z0 to a parallel circuit", "Ω", 0.001, 10_000),
    "z0m_deg": Quantity("Its angle", "°", 5, 90),
    "velocity_pu": Quantity("Wave velocity", "× c", 0.1, 1),
    "ct_ratio": Quantity("CT ratio", "", 1, 50_000),
    "vt_ratio": Quantity("VT ratio", "", 1, 20_000),
}


def line_data(values: Mapping[str, object]) -> RelaySettings:
    """A line and its transformers' ratios, as settings with no zones. Refuses a wrong value."""
    name = values.get("name", "")
    if not isinstance(name, str):
        raise MhoscopeError("name must be text, in quotes.")
    numbers = {key: _checked(key, values[key]) for key in QUANTITIES if key in values}
    ends = values.get("ends", ["", ""])
    if not isinstance(ends, list) or [type(end) for end in ends] != [str, str]:
        raise MhoscopeError('ends must name two substations, such as ["Oak", "Elm"].')
    line = Line(
        name,
        numbers.get("nominal_kv"),
        int(numbers.get("frequency_hz", 0)) or None,
        (ends[0], ends[1]),
        _sections(values),
        series_capacitor=_flag(values, "series_capacitor"),
        parallel_circuit=_flag(values, "parallel_circuit") or "z0m_ohm" in numbers,
        mutual_z0=_impedance(numbers, "z0m"),
        in_miles=_flag(values, "in_miles"),
    )
    line = replace(line, towers=towers_from(values.get("towers", []), line.length_km))
    ratios = numbers.get("ct_ratio"), numbers.get("vt_ratio")
    return RelaySettings(_FAMILY, ({"name": name} if name else {}) | numbers, "", line, *ratios)


def line_values(line: Line, ct_ratio: float | None, vt_ratio: float | None) -> dict[str, float]:
    """What is known of these, by the keys of QUANTITIES."""
    values = {
        "nominal_kv": line.nominal_kv,
        "frequency_hz": line.frequency_hz,
        "length_km": line.length_km,
        "ct_ratio": ct_ratio,
        "vt_ratio": vt_ratio,
    }
    for name, z in (("z1", line.z1), ("z0", line.z0), ("z0m", line.mutual_z0)):
        values |= {f"{name}_ohm": abs(z), f"{name}_deg": degrees(z)} if z else {}
    if len(line.sections) == 1:
        values["c1_nf_per_km"] = line.sections[0].c1_nf_per_km
        values["c0_nf_per_km"] = line.sections[0].c0_nf_per_km
        values["velocity_pu"] = line.sections[0].velocity_pu
    return {key: float(f"{value:.6g}") for key, value in values.items() if value}


def line_file(record: Path) -> Path:
    """Where a record's line data is kept. For `a.zip/b.cfg`, that is `a.b.line.toml`."""
    for parent in record.parents:
        if parent.suffix.lower() == ".zip" and os.path.isfile(parent):  # noqa: PTH113 (never raises)
            inside = record.relative_to(parent).parent.parts
            return parent.with_name(".".join((parent.stem, *inside, record.stem)) + SUFFIX)
    return record.parent / (record.stem + SUFFIX)


def read_line_data(record: Path) -> RelaySettings | None:
    """The line data beside this record, if it has any."""
    path = line_file(record)
    return read_line_file(path) if os.path.isfile(path) else None  # noqa: PTH113 (never raises)


def is_line_file(path: Path) -> bool:
    """Settings keep their line in a table, so a file with a line's keys at its top is none."""
    keys = {*QUANTITIES, "section"}
    return path.suffix.lower() == ".toml" and not keys.isdisjoint(read_toml(path, SETTINGS_FORMAT))


def read_line_file(path: Path) -> RelaySettings:
    values = read_toml(path)
    check_keys(values, ("name", *QUANTITIES, *_FLAGS, "cable", "ends", "towers", "section"), path)
    try:
        return line_data(values)
    except MhoscopeError as error:
        raise FileError(path, str(error)) from error


def write_line_data(record: Path, data: RelaySettings) -> Path:
    line = data.line
    several = line.sections if len(line.sections) > 1 else ()
    values = {k: v for k, v in data.values.items() if not (several and k in _SECTION_NUMBERS)}
    flags = {flag: getattr(line, flag) for flag in _FLAGS}
    flags["cable"] = not several and any(section.cable for section in line.sections)
    lines = ["# The line of the record of the same name. Ohms are primary.", "format = 1"]
    lines += _assignments({**values, "ends": any(line.ends) and line.ends, **flags})
    if line.towers:
        lines += ["towers = [", *(f"  {_text(row)}," for row in tower_rows(line.towers)), "]"]
    for section in several:
        numbers = line_values(Line(sections=(section,)), None, None)
        lines += ["", "[[section]]", *_assignments({**numbers, "cable": section.cable})]
    write_text(line_file(record), "\n".join(lines) + "\n")
    return line_file(record)


def _assignments(values: Mapping[str, object]) -> list[str]:
    return [f"{key} = {_text(value)}" for key, value in values.items() if value is not False]


def _text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else literal(value)


def _sections(values: Mapping[str, object]) -> tuple[Section, ...]:
    """A line of one construction has its section's keys among its own."""
    if (tables := values.get("section")) is None:
        return (_section(values),)
    if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        raise MhoscopeError("Begin each section with [[section]], in double brackets.")
    if len(tables) > MAX_SECTIONS:
        raise MhoscopeError(f"There are more than the limit of {MAX_SECTIONS} sections.")
    keys = (*_SECTION_NUMBERS, "cable")
    if own := next((key for key in keys if key in values), None):
        raise MhoscopeError(f"The line has sections, so give {own} for each of them instead.")
    if unknown := next((key for table in tables for key in table if key not in keys), None):
        raise MhoscopeError(f"A section has no key {unknown[:80]!r}.{suggestion(unknown, keys)}")
    return tuple(map(_section, tables))


def _section(values: Mapping[str, object]) -> Section:
    numbers = {key: _checked(key, values[key]) for key in _SECTION_NUMBERS if key in values}
    return Section(
        numbers.get("length_km"),
        _impedance(numbers, "z1"),
        _impedance(numbers, "z0"),
        numbers.get("c1_nf_per_km"),
        numbers.get("c0_nf_per_km"),
        numbers.get("velocity_pu"),
        _flag(values, "cable"),
    )


def _flag(values: Mapping[str, object], key: str) -> bool:
    if not isinstance(value := values.get(key, False), bool):
        raise MhoscopeError(f"{key} must be true or false, without quotes.")
    return value


def _checked(key: str, value: object) -> float:
    quantity = QUANTITIES[key]
    if key == "frequency_hz" and value not in (50, 60):
        raise MhoscopeError(f"{quantity.label} ({key}) must be 50 or 60.")
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or not quantity.least <= value <= quantity.most
    ):
        limits = f"{quantity.least:g} to {quantity.most:g} {quantity.unit}".strip()
        raise MhoscopeError(f"{quantity.label} ({key}) must be a number from {limits}.")
    return float(value)


def _impedance(numbers: Mapping[str, float], name: str) -> complex | None:
    ohm, deg = numbers.get(f"{name}_ohm"), numbers.get(f"{name}_deg")
    if (ohm is None) != (deg is None):
        raise MhoscopeError(
            f"{name.upper()} needs both its size and angle ({name}_ohm, {name}_deg)."
        )
    return None if ohm is None or deg is None else polar(ohm, deg)
