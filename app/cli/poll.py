"""`mhoscope poll`: one reading of a device."""

import argparse
import cmath
import json
import math
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from app.cli.link import add_connection, connected
from app.cli.metering import metering_lines
from app.device.dnp3.native_table import ANGLES, ENERGY_COUNTS, REACTANCES, RESISTANCES
from app.device.dnp3.table import points_of
from app.device.quantities import FREQUENCY, MAGNITUDES
from app.device.state import Capability, DeviceEvent, DeviceState, Reading
from app.device.timekeeping import labelled
from app.dsp.signals import CHANNELS, LOOPS, Complexes
from app.model.line import degrees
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
    parser.add_argument(
        "--take-events",
        action="store_true",
        help="read and show a DNP3 device's events, which it then drops",
    )


def run(arguments: argparse.Namespace) -> int:
    taken: list[DeviceEvent] = []
    try:
        with connected(arguments, taken.extend, take_events=arguments.take_events) as session:
            if session.profile.can(Capability.CAPTURE):
                session.capture().result()
    except BaseException:  # whatever went wrong, the device may no longer have these
        for event in taken:
            print(printable(_event_line(event)), file=sys.stderr if arguments.json else sys.stdout)
        raise
    state = session.state
    report = _report(state)
    if arguments.json:
        events = [_event(event) for event in taken]
        print(json.dumps(report | {"events": events, "events_waiting": state.events_waiting}))
        return 0
    lines = [*_lines(report, points_of(state).map is not None), *map(_event_line, taken)]
    if state.events_waiting:
        lines.append("The device holds events, which were left in it. --take-events takes them.")
    print("\n".join(map(printable, lines)))
    return 0


def _event(event: DeviceEvent) -> dict[str, Any]:
    return {
        "time": event.time.isoformat(timespec="milliseconds"),
        "name": event.name,
        "state": event.state if event.value is None else None,
        "value": _finite(event.value),
        "remark": event.remark or None,
    }


def _event_line(event: DeviceEvent) -> str:
    what = ("on" if event.state else "off") if event.value is None else f"{event.value:.10g}"
    remark = f"  ({event.remark})" if event.remark else ""
    return f"Event {labelled(event.time)}  {event.name}  {what}{remark}"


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
            **({} if targets.location_km is None else {"location_km": targets.location_km}),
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
        name: {size: abs(value), "deg": degrees(value)}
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
        where = where or (f"at {trip['location_km']:.1f} km" if "location_km" in trip else "")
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
