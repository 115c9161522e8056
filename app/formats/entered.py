"""The settings of any relay as the engineer typed them in. Each is optional, and primary.

The keys are those of our own relay's files where it has the same setting. A zone exists once any
of its keys does, and is drawn once it has a shape, a direction, a reach and an angle.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from app.declarations.declaration import Declaration, Kind, Value
from app.declarations.schema import SettingError
from app.model.line import Line, Section, polar
from app.model.settings import RelaySettings
from app.model.zone import Circle, Loops, Polygon, Zone, quadrilateral

FAMILY = "entered"

_ZONE_KEY = re.compile(r"zone([1-9]\d?)\.(\w+)")
_OHMS, _ANGLES, _DELAYS = (0.001, 10_000, 0.1), (5, 90, 0.1), (0, 60, 0.01)


def _number(label: str, unit: str, span: tuple[float, float, float], help: str) -> Declaration:
    return Declaration(Kind.NUMBER, 0.0, label, help, unit, *span)


def _choice(label: str, options: Mapping[Any, str], help: str) -> Declaration:
    return Declaration(Kind.CHOICE, "", label, help, options=options)


def _only(shape: str, declared: Declaration) -> Declaration:
    return replace(declared, applies=lambda at: at("shape") == shape)


GENERAL = {
    "system.name": Declaration(Kind.TEXT, "", "Name", "The name that the relay gives itself."),
    "system.frequency_hz": _choice("Frequency", {50: "50 Hz", 60: "60 Hz"}, "Nominal frequency."),
    "system.nominal_kv": _number("Nominal voltage", "kV", (0.1, 1200, 1), "Phase to phase."),
    "system.ct_ratio": _number("CT ratio", "", (1, 50_000, 10), "Such as 1200:5."),
    "system.ct_secondary_a": _choice("CT secondary", {1: "1 A", 5: "5 A"}, "Its rated current."),
    "system.vt_ratio": _number("VT ratio", "", (1, 20_000, 10), "Such as 138000:115."),
    "line.length_km": _number("Length", "km", (0.01, 2000, 1), "Scales the fault location."),
    "line.z1_ohm": _number("Z1", "Ω", _OHMS, "Positive-sequence impedance of the whole line."),
    "line.z1_deg": _number("Z1 angle", "°", _ANGLES, "The line angle."),
    "line.z0_ohm": _number("Z0", "Ω", _OHMS, "Zero-sequence impedance of the whole line."),
    "line.z0_deg": _number("Z0 angle", "°", _ANGLES, "Angle of Z0."),
}
ZONE = {
    "shape": _choice(
        "Shape",
        {"mho": "Mho", "offset-mho": "Offset mho", "quadrilateral": "Quadrilateral"},
        "A quadrilateral is drawn between directional lines at −15° and 115°.",
    ),
    "direction": _choice(
        "Direction", {"forward": "Forward", "reverse": "Reverse"}, "Forward looks into the line."
    ),
    "reach_ohm": _number("Reach", "Ω", _OHMS, "Reach along the zone's angle."),
    "angle_deg": _number("Angle", "°", _ANGLES, "The line's, unless it is given."),
    "delay_s": _number("Delay", "s", _DELAYS, "Time from pickup to trip."),
    "resistive_ohm": _only("quadrilateral", _number("Resistive reach", "Ω", _OHMS, "Along R.")),
    "offset_ohm": _only(
        "offset-mho", _number("Offset", "Ω", (0, 10_000, 0.1), "Behind the relay.")
    ),
    "ground_reach_ohm": _number("Ground reach", "Ω", _OHMS, "If it is not the phase reach."),
    "ground_resistive_ohm": _only(
        "quadrilateral", _number("Ground resistive reach", "Ω", _OHMS, "Along R.")
    ),
    "ground_delay_s": _number("Ground delay", "s", _DELAYS, "If it is not the phase delay."),
}
_NEEDED = {"quadrilateral": ("resistive_ohm",), "offset-mho": ("offset_ohm",)}


def declaration_of(key: str) -> Declaration:
    match = _ZONE_KEY.fullmatch(key)
    if declared := ZONE.get(match[2]) if match else GENERAL.get(key):
        return declared
    raise SettingError(repr(key[:80]), "is an unknown key.")


def zone_numbers(values: Mapping[str, object]) -> list[int]:
    return sorted({int(match[1]) for key in values if (match := _ZONE_KEY.fullmatch(key))})


def leader(key: str) -> str | None:
    """The key whose value this one takes while it is not given."""
    if key.endswith(".angle_deg"):
        return "line.z1_deg"
    return key.replace(".ground_", ".") if ".ground_" in key else None


def value_of(values: Mapping[str, Value], key: str) -> Any:
    return values.get(key, values.get(leader(key) or key))


def derive(given: Mapping[str, object]) -> RelaySettings:
    """Raises `SettingError`. With no values, it describes a relay of which nothing is known."""
    values: dict[str, Any] = {key: _checked(key, value) for key, value in given.items()}
    line, zones, warnings = _line(values), list[Zone](), list[str]()
    for number in zone_numbers(values):
        at = {name: value_of(values, f"zone{number}.{name}") for name in ZONE}
        needed = ("shape", "direction", "reach_ohm", "angle_deg", *_NEEDED.get(at["shape"], ()))
        if missing := [ZONE[name].label.lower() for name in needed if at[name] is None]:
            warnings.append(f"Zone {number} is not drawn until it has its {' and '.join(missing)}.")
        else:
            zones += _zones(number, at, line.k0)
    name, ct_ratio, vt_ratio = (values.get(f"system.{k}") for k in ("name", "ct_ratio", "vt_ratio"))
    return RelaySettings(
        FAMILY, values, name or "", line, ct_ratio, vt_ratio, tuple(zones), tuple(warnings)
    )


def edited(settings: RelaySettings, changes: Mapping[str, object]) -> RelaySettings:
    """A value of None makes its setting unknown again."""
    values = {**settings.values, **changes}
    return derive({key: value for key, value in values.items() if value is not None})


def _checked(key: str, value: object) -> Value:
    try:
        return declaration_of(key).check(value)
    except ValueError as error:
        raise SettingError(key, str(error)) from None


def _line(values: Mapping[str, Any]) -> Line:
    def impedance(name: str) -> complex | None:
        ohm, deg = values.get(f"line.{name}_ohm"), values.get(f"line.{name}_deg")
        return polar(ohm, deg) if ohm and deg else None

    return Line(
        nominal_kv=values.get("system.nominal_kv"),
        frequency_hz=values.get("system.frequency_hz"),
        sections=(Section(values.get("line.length_km"), impedance("z1"), impedance("z0")),),
    )


def _zones(number: int, at: Mapping[str, Any], k0: complex | None) -> Iterator[Zone]:
    same = all(at[name] == at[name.removeprefix("ground_")] for name in ZONE)
    apart: tuple[Loops, ...] = ("all",) if same else ("phase", "ground")
    for loops in apart:
        prefix = "ground_" if loops == "ground" else ""
        reach_ohm = at[f"{prefix}reach_ohm"]
        yield Zone(
            number,
            loops,
            at["shape"],
            _figure(at, reach_ohm, at[f"{prefix}resistive_ohm"]),
            at["direction"],
            reach_ohm,
            at["angle_deg"],
            None if loops == "phase" else k0,
            at[f"{prefix}delay_s"],
            None if at[f"{prefix}delay_s"] is None else True,
            resistive_ohm=at[f"{prefix}resistive_ohm"] if at["shape"] == "quadrilateral" else None,
        )


def _figure(at: Mapping[str, Any], reach_ohm: float, resistive_ohm: float) -> Circle | Polygon:
    unit, sign = polar(1, at["angle_deg"]), -1 if at["direction"] == "reverse" else 1
    if at["shape"] == "quadrilateral":
        return tuple(sign * corner for corner in quadrilateral(reach_ohm * unit, resistive_ohm))
    behind_ohm = at["offset_ohm"] if at["shape"] == "offset-mho" else 0
    return Circle(-sign * behind_ohm * unit, sign * reach_ohm * unit)
