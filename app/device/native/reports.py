"""What the native relay reports of itself, as the fields of a reply and back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.device.state import DeviceEvent, RecordEntry, Targets
from app.dsp.signals import CHANNELS, Complexes
from app.errors import MhoscopeError
from app.model.line import polar
from app.protocol.native.payloads import MAX_RECORD_BYTES, decode_time, encode_time, expecting

Fields = Mapping[str, Any]


@dataclass(frozen=True)
class Status:
    """The counters tell the host what else is worth asking for."""

    boot: str  # changes when the relay restarts, and its numbering with it
    group: int
    revision: int  # of the active group
    event: int  # the number of the latest, or 0; likewise the next
    record: int
    targets: Targets | None
    clock_s: float | None = None


@dataclass(frozen=True)
class Listing:
    """A record, with what is needed to fetch it."""

    entry: RecordEntry
    size: int
    crc: int


def encode_status(status: Status) -> dict[str, object]:
    counters = {name: getattr(status, name) for name in ("group", "revision", "event", "record")}
    fields = {"boot": status.boot} | counters | _encode_targets(status.targets)
    if status.targets is not None and status.targets.phasors is not None:
        fields["phasors"] = _encode_phasors(status.targets.phasors)
    return fields


def decode_status(fields: Fields) -> Status:
    with expecting("status"):
        group, revision, event, record = (
            int(fields[name]) for name in ("group", "revision", "event", "record")
        )
        targets, clock_s = _decode_targets(fields), _decode_clock(fields)
        return Status(str(fields["boot"]), group, revision, event, record, targets, clock_s)


def _decode_clock(fields: Fields) -> float | None:
    """The time in a status, since 1970. Only a view uses it, so one that is unfit is no error."""
    try:
        return decode_time(fields["time"]).timestamp()
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        return None


def encode_event(number: int, event: DeviceEvent) -> list[object]:
    return [number, encode_time(event.time), event.name, event.state]


def decode_events(fields: Fields) -> dict[int, DeviceEvent]:
    with expecting("event log"):
        return {
            int(number): DeviceEvent(decode_time(time), str(name), bool(state))
            for number, time, name, state, *_ in fields["events"]
        }


def encode_listing(listing: Listing) -> dict[str, object]:
    entry = listing.entry
    return {
        "number": entry.number,
        "time": encode_time(entry.time),
        "duration_s": round(entry.duration_s or 0, 6),
        "size": listing.size,
        "crc": f"{listing.crc:08X}",
    } | _encode_targets(entry.targets)


def decode_listings(fields: Fields) -> tuple[int, dict[int, Listing], dict[int, str]]:
    """The oldest record's number; and by number, the listings and what is wrong with others."""
    listings, faults = {}, {}
    with expecting("list of records"):
        oldest, items = int(fields["oldest"]), {int(i["number"]): i for i in fields["records"]}
    for number, item in items.items():
        try:
            with expecting("listing"):
                listings[number] = _decode_listing(item)
        except MhoscopeError as error:
            faults[number] = str(error)
    return oldest, listings, faults


def _decode_listing(item: Fields) -> Listing:
    if not 0 < int(item["size"]) <= MAX_RECORD_BYTES:
        raise ValueError(f"a record of {item['size']} bytes")
    time, duration_s = decode_time(item["time"]), float(item["duration_s"])
    entry = RecordEntry(int(item["number"]), time, duration_s, _decode_targets(item))
    return Listing(entry, int(item["size"]), int(item["crc"], 16))


def _encode_targets(targets: Targets | None) -> dict[str, object]:
    if targets is None:
        return {"targets": None}
    location = targets.location_pu
    return {
        "targets": targets.elements,
        "fault_type": targets.fault_type,
        "location_pu": round(location, 4)
        if location is not None and math.isfinite(location)
        else None,
    }


def _decode_targets(fields: Fields) -> Targets | None:
    if fields.get("targets") is None:
        return None
    fault_type, location = fields.get("fault_type"), fields.get("location_pu")
    return Targets(
        tuple(map(str, fields["targets"])),
        None if fault_type is None else str(fault_type),
        None if location is None else float(location),
        None if fields.get("phasors") is None else _decode_phasors(fields["phasors"]),
    )


def _encode_phasors(phasors: Complexes) -> list[list[float]]:
    angles = np.angle(phasors * phasors[0].conjugate() if phasors[0] else phasors, deg=True)
    pairs = np.nan_to_num(np.column_stack([np.abs(phasors), angles]))
    return [[float(f"{rms:.6g}"), round(deg, 2) + 0.0] for rms, deg in pairs.tolist()]


def _decode_phasors(pairs: list[Any]) -> Complexes:
    if len(pairs) != len(CHANNELS):
        raise ValueError("not six phasors")
    return np.array([polar(rms, deg) for rms, deg in pairs])
