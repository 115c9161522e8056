"""`mhoscope zones`: list the line and zones that a relay's settings stand for."""

import argparse
import json
from collections.abc import Iterator
from typing import Any

from app.cli.link import add_connection, connected
from app.cli.record_options import show
from app.cli.settings_options import add_settings_options, chosen_settings, with_supplied
from app.device.profiles import profile_named
from app.device.state import Capability
from app.errors import MhoscopeError
from app.formats.families import supply
from app.formats.scl.zones import NO_DISTANCE, NO_SETTINGS
from app.model.line import degrees
from app.model.settings import RelaySettings
from app.model.zone import Zone

_FLAGS = {"ct_ratio": "--ct-ratio", "vt_ratio": "--vt-ratio", "frequency_hz": "--frequency"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="our settings or a preset, RIO, SCL, or SEL's: SET_*.TXT or its folder, .rdb, a SHO "
        "capture or a record",
    )
    add_connection(parser, required=False)
    parser.add_argument(
        "--allow-control",
        action="store_true",
        help="let an IEC 61850 relay be told to open a group that is not in service",
    )
    parser.set_defaults(refuse=parser.error)
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if (arguments.file is None) == (arguments.port is None):
        arguments.refuse("give either FILE or --port")
    if (arguments.port is None) != (arguments.profile is None):
        arguments.refuse("--port and --profile go together")
    settings = (
        chosen_settings(arguments.file, arguments) if arguments.port is None else _read(arguments)
    )
    report(settings, arguments.json)
    return 0


def _read(arguments: argparse.Namespace) -> RelaySettings:
    if lack := profile_named(arguments.profile).lacks.get(Capability.READ_SETTINGS):
        raise MhoscopeError(lack)
    if arguments.relay is not None:
        raise MhoscopeError("A port leads to one relay. Leave out --relay.")
    with connected(arguments) as session:
        session.allow_control(arguments.allow_control or session.control_allowed)
        return with_supplied(session.read_settings(arguments.group).result(), arguments)


def report(settings: RelaySettings, as_json: bool) -> None:
    """Without the ratios the zones are still listed, but have no primary ohms."""
    is_primary = not {"ct_ratio", "vt_ratio"} & set(settings.needs)
    shown = settings if is_primary else _in_secondary_ohms(settings)
    warnings = list(dict.fromkeys((*settings.warnings, *shown.warnings)))
    if not shown.zones and not {NO_SETTINGS, NO_DISTANCE} & set(warnings):
        warnings.append("No distance zone is on.")
    if settings.needs and shown.zones:
        warnings.append(f"Give {' and '.join(_FLAGS[need] for need in settings.needs)}.")
    if as_json:
        zones = [_zone_facts(zone, is_primary) for zone in shown.zones]
        print(json.dumps({**_facts(settings), "zones": zones, "warnings": warnings}))
    else:
        show(*_for_people(settings, shown, is_primary), *(f"Warning: {w}" for w in warnings))


def _in_secondary_ohms(settings: RelaySettings) -> RelaySettings:
    alike = settings.ct_ratio or settings.vt_ratio or 1
    return supply(settings, ct_ratio=alike, vt_ratio=alike)


def _facts(settings: RelaySettings) -> dict[str, Any]:
    line = {}
    for name, z in (("z1", settings.line.z1), ("z0", settings.line.z0)):
        line[f"{name}_ohm"] = _rounded(None if z is None else abs(z))
        line[f"{name}_deg"] = _rounded(None if z is None else degrees(z))
    return {
        "name": settings.name or None,
        "group": settings.values.get("GROUP"),
        "ct_ratio": settings.ct_ratio,
        "vt_ratio": settings.vt_ratio,
        "line": line,
    }


def _zone_facts(zone: Zone, is_primary: bool) -> dict[str, Any]:
    ohms = {
        "reach_ohm": _rounded(zone.reach_ohm),
        "resistive_ohm": _rounded(zone.resistive_ohm),
        "outline": [[_rounded(z.real), _rounded(z.imag)] for z in zone.outline],
    }
    return {
        "number": zone.number,
        "name": zone.label,
        "loops": zone.loops,
        "shape": zone.shape,
        "direction": zone.direction,
        "delay_s": zone.delay_s,
        "trips": zone.trips,
        "k0": None if zone.k0 is None else _rounded(abs(zone.k0)),
        "k0_deg": None if zone.k0 is None else _rounded(degrees(zone.k0)),
        **(ohms if is_primary else dict.fromkeys(ohms)),
    }


def _rounded(value: float | None) -> float | None:
    """Without the last digits, which only polar arithmetic put there."""
    return None if value is None else round(float(value), 9) + 0.0


def _for_people(settings: RelaySettings, shown: RelaySettings, is_primary: bool) -> Iterator[str]:
    group = settings.values.get("GROUP")
    yield (settings.name or "No name") + f", group {group}" * bool(group)
    ratios = (("CT", settings.ct_ratio), ("VT", settings.vt_ratio))
    said = ", ".join(f"{name} ratio {f'{r:g}' if r else 'unknown'}" for name, r in ratios)
    yield f"{said}. Ohms are {'primary' if is_primary else 'secondary'}."
    yield f"Line: Z1 {_polar(shown.line.z1, ' Ω')}, Z0 {_polar(shown.line.z0, ' Ω')}"
    rows = [("Zone", "Loops", "Shape", "Direction", "Reach", "Resistive", "Trips", "k0")]
    rows += map(_zone_cells, shown.zones)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows if shown.zones else ():
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))


def _zone_cells(zone: Zone) -> tuple[str, str, str, str, str, str, str, str]:
    trips = "never" if zone.trips is False else "unknown"
    if zone.delay_s is not None:
        trips = f"{zone.delay_s:.3f} s" + ", perhaps" * (zone.trips is None)
    return (
        zone.label,
        zone.loops,
        zone.shape,
        zone.direction or "unknown",
        "unknown" if zone.reach_ohm is None else f"{zone.reach_ohm:.4g} Ω",
        "" if zone.resistive_ohm is None else f"{zone.resistive_ohm:.4g} Ω",
        trips,
        "" if zone.loops == "phase" else _polar(zone.k0),
    )


def _polar(z: complex | None, unit: str = "") -> str:
    return "unknown" if z is None else f"{abs(z):.4g}{unit} ∠{degrees(z):z.1f}°"
