"""`mhoscope poll`: one reading of a device."""

import argparse
import cmath
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from app.cli.link import add_connection, connected
from app.cli.metering import metering_lines
from app.device.dnp3.native_table import ANGLES, ENERGY_COUNTS, REACTANCES, RESISTANCES
from app.device.dnp3.table import points_of
from app.device.quantities import FREQUENCY, MAGNITUDES
from app.device.state import Capability, DeviceState, Reading
from app.dsp.signals import CHANNELS, LOOPS, Complexes
from app.protection.metering.quantities import QUANTITIES
from app.protocol.dnp3.objects import Point
from app.storage.text import printable

_SHOWN_ABOVE = {
    *MAGNITUDES,
    *ANGLES,
    *RESISTANCES,
    *REACTANCES,
    FREQUENCY,
    *QUANTITIES,
    *ENERGY_COUNTS,
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_connection(parser)


def run(arguments: argparse.Namespace) -> int:
    with connected(arguments) as session:
        if session.profile.can(Capability.CAPTURE):
            session.capture().result()
        report = _report(session.state)
    if arguments.json:
        print(json.dumps(report))
    else:
        print("\n".join(map(printable, _lines(report, points_of(session.state).map is not None))))
    return 0


def _report(state: DeviceState) -> dict[str, Any]:
    reading, targets = state.reading or Reading(0.0), state.targets
    return {
        "device": state.identity,
        "serial_number": state.serial_number or None,
        "simulated": state.simulated,
        "measurements": _measurements(reading),
        "impedances": _polar(LOOPS, reading.impedances, "ohm"),
        "quantities": {name: _finite(value) for name, value in reading.quantities.items()},
        "status": {name: bool(on) for name, on in reading.status.items()},
        "trip": targets
        and {
            "by": next(iter(targets.elements), None),
            "fault_type": targets.fault_type,
            "location_pu": _finite(targets.location_pu),
        },
        "points": [_point(point, state) for point in points_of(state).points],
        "warnings": state.notices,
    }


def _measurements(reading: Reading) -> dict[str, Any]:
    """A device may give a magnitude with no angle."""
    phasors = _polar(CHANNELS, reading.phasors, "rms")
    for name, role in zip(CHANNELS, MAGNITUDES, strict=True):
        if phasors[name] is None and (rms := _finite(reading.quantities.get(role))) is not None:
            phasors[name] = {"rms": rms, "deg": None}
    return phasors | {"frequency_hz": _finite(reading.frequency_hz)}


def _point(point: Point, state: DeviceState) -> dict[str, Any]:
    point_map = points_of(state).map
    name = point_map and point_map.entry((point.kind, point.index)).name
    raw = {"group": point.group, "index": point.index, "value": _finite(point.value)}
    return raw | {"flags": point.flags, "name": name or None}


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _polar(names: Sequence[str], values: Complexes | None, size: str) -> dict[str, Any]:
    known = {} if values is None else dict(zip(names, values.tolist(), strict=True))
    return dict.fromkeys(names) | {
        name: {size: abs(value), "deg": math.degrees(cmath.phase(value))}
        for name, value in known.items()
        if cmath.isfinite(value)
    }


def _lines(report: dict[str, Any], with_points: bool) -> Iterator[str]:
    measurements = report["measurements"]
    yield f"{report['device']}{' (simulated)' if report['simulated'] else ''}"
    for name in CHANNELS:
        if phasor := measurements[name]:
            unit = "V" if name[0] == "V" else "A"
            angle = "" if phasor["deg"] is None else f" ∠{phasor['deg']:z7.1f}°"
            yield f"{name:<10}{phasor['rms']:>10.1f} {unit}{angle}"
    if measurements["frequency_hz"] is not None:
        yield f"{'Frequency':<10}{measurements['frequency_hz']:>10.3f} Hz"
    for name, impedance in report["impedances"].items():
        if impedance:
            yield f"{'Z ' + name:<10}{impedance['ohm']:>10.2f} Ω ∠{impedance['deg']:z7.1f}°"
    if report["status"]:
        yield f"Status: {' '.join(name for name, on in report['status'].items() if on) or 'none'}"
    if trip := report["trip"]:
        where = "" if trip["location_pu"] is None else f"at {100 * trip['location_pu']:.1f} %"
        yield " ".join(filter(None, ["Trip:", trip["by"], trip["fault_type"], where]))
    yield from metering_lines(report["quantities"])
    for name, value in report["quantities"].items():
        if value is not None and name not in _SHOWN_ABOVE:
            yield f"{name:<24}{value:>14.6g}"
    for point in report["points"] if with_points else ():
        value = "unknown" if point["value"] is None else f"{point['value']:.10g}"
        flags = "" if point["flags"] is None else f"flags 0x{point['flags']:02X}"
        where = f"Group {point['group']:<3}index {point['index']:<6}"
        yield f"{where}{value:>16}  {flags}  {point['name'] or ''}".rstrip()
    yield from (f"Warning: {warning}" for warning in report["warnings"])
