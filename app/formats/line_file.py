"""Line data kept beside a record: `fault.line.toml` for `fault.cfg`. Any key may be left out."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from app.errors import FileError, MhoscopeError
from app.model.line import Line, Section, degrees, polar
from app.model.settings import RelaySettings
from app.storage.atomic import write_text
from app.storage.toml import check_keys, read_toml

SUFFIX = ".line.toml"

_FAMILY = "line data"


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
    "ct_ratio": Quantity("CT ratio", "", 1, 50_000),
    "vt_ratio": Quantity("VT ratio", "", 1, 20_000),
}


def line_data(values: Mapping[str, object]) -> RelaySettings:
    """A line and its transformers' ratios, as settings with no zones. Refuses a wrong value."""
    name = values.get("name", "")
    if not isinstance(name, str):
        raise MhoscopeError("name must be text, in quotes.")
    numbers = {key: _checked(key, values[key]) for key in QUANTITIES if key in values}
    section = Section(
        numbers.get("length_km"),
        _impedance(numbers, "z1"),
        _impedance(numbers, "z0"),
        numbers.get("c1_nf_per_km"),
        numbers.get("c0_nf_per_km"),
    )
    frequency_hz = int(numbers.get("frequency_hz", 0)) or None
    line = Line(name, numbers.get("nominal_kv"), frequency_hz, sections=(section,))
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
    for name, z in (("z1", line.z1), ("z0", line.z0)):
        values |= {f"{name}_ohm": abs(z), f"{name}_deg": degrees(z)} if z else {}
    if len(line.sections) == 1:
        values["c1_nf_per_km"] = line.sections[0].c1_nf_per_km
        values["c0_nf_per_km"] = line.sections[0].c0_nf_per_km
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
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return None
    values = read_toml(path)
    check_keys(values, ("name", *QUANTITIES), path)
    try:
        return line_data(values)
    except MhoscopeError as error:
        raise FileError(path, str(error)) from error


def write_line_data(record: Path, data: RelaySettings) -> Path:
    lines = ["# The line of the record of the same name. Ohms are primary.", "format = 1"]
    for key, value in data.values.items():
        text = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else f"{value:.10g}"
        lines.append(f"{key} = {text}")
    write_text(line_file(record), "\n".join(lines) + "\n")
    return line_file(record)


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
