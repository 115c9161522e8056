"""The relay's account of an event, gathered from the record's header and its status bits."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.analysis.fault import Direction
from app.analysis.recorded.account import Poles, Recorded
from app.analysis.recorded.names import BitRole
from app.analysis.recorded.roles import roles_of
from app.analysis.sequence import Step, StepKind
from app.analysis.wording import listed
from app.formats.sel.zones import line_length
from app.formats.summary import read_summary, standard_type
from app.model.record import Record

_MOST_EDGES = 20  # of one bit; a chattering contact says no more
_LEAD_S = 0.03  # by which a bit may seem to come before the fault that the waveforms show
_TOGETHER_S = 0.1  # bits of one operation change within this
_GENERAL_TRIP = re.compile(r"(?i)(any |gen(eral|\.)? ?|relay )?trip|trp")
_FORWARD_ZONES = (1, 2)  # later zones may look either way
_WORDS: dict[str, tuple[StepKind, str]] = {
    "trip": ("trip", "Trip"),
    "send": ("pilot", "Pilot signal sent"),
    "receive": ("pilot", "Pilot signal received"),
    "pilot": ("pilot", "Pilot scheme operates"),
    "reclose": ("reclose", "Reclose command"),
    "opens": ("open", "Breaker opens"),
    "closes": ("close", "Breaker closes"),
    "zone": ("pickup", "Zone"),
}


@dataclass(frozen=True)
class _Edge:
    time_s: float
    what: str  # a role that rose, or for a breaker "opens" or "closes"
    bit: BitRole
    name: str


def read_recorded(
    record: Record, inception_s: float | None = None, opened: str = "ABC"
) -> tuple[Recorded, list[Step]]:
    """Of the first fault. A three-pole contact is taken to speak for the `opened` poles."""
    roles = roles_of(record)
    every = sorted(_edges(record, roles), key=lambda edge: edge.time_s)
    edges = [each for each in every if each.time_s >= (inception_s or 0) - _LEAD_S]
    summary = read_summary(record.notes)
    trips = _operation(_of(edges, "trip"))
    trip = next((e for e in trips if _GENERAL_TRIP.fullmatch(e.name)), trips[0] if trips else None)
    first = [e for e in edges if trip is None or e.time_s <= trip.time_s + _TOGETHER_S / 2]
    open_s = _open_times(_of(edges, "opens"), opened)
    since_s = min(filter(None, [*open_s, trip.time_s if trip else None]), default=math.inf)
    closings = (
        e.time_s
        for e in edges
        if e.what in ("reclose", "closes") and e.time_s > since_s + _TOGETHER_S
    )
    length, unit = _line_length(record)
    recorded = Recorded(
        summary.fault_type
        or standard_type("".join({e.bit.pole for e in _operation(_of(first, "target"))})),
        summary.location,
        summary.location_unit or unit,
        summary.targets
        or tuple(dict.fromkeys(e.name for e in first if e.what in ("zone", "pilot"))),
        min((e.bit.zone for e in _of(first, "zone") if e.bit.zone), default=None),
        trip.time_s if trip else None,
        any(role and role.role == "trip" for role in roles)
        and not _is_tripped_already(record, roles),
        open_s,
        next(closings, None),
        _direction(first),
        frozenset(role.zone for role in roles if role and role.zone),
        length,
    )
    return recorded, list(_steps(every))


def _edges(record: Record, roles: tuple[BitRole | None, ...]) -> Iterator[_Edge]:
    for channel, bit in zip(record.status, roles, strict=True):
        if bit is None or not channel.changes:
            continue
        values = channel.values
        for at in (np.flatnonzero(values[1:] != values[:-1])[:_MOST_EDGES] + 1).tolist():
            what = bit.role
            if what in ("closed", "open"):
                what = "closes" if values[at] == (what == "closed") else "opens"
            elif not values[at]:
                continue
            yield _Edge(float(record.time_s[at]), what, bit, " ".join(channel.name.split()))


def _is_tripped_already(record: Record, roles: tuple[BitRole | None, ...]) -> bool:
    """Whether a trip bit stands from the first sample, so that its time is not in the record."""
    bits = (c for c, role in zip(record.status, roles, strict=True) if role and role.role == "trip")
    return any(channel.values[0] for channel in bits)


def _of(edges: list[_Edge], what: str) -> list[_Edge]:
    return [edge for edge in edges if edge.what == what]


def _operation(edges: list[_Edge]) -> list[_Edge]:
    """The first of these, and those that come with it."""
    return [edge for edge in edges if edge.time_s <= edges[0].time_s + _TOGETHER_S]


def _open_times(edges: list[_Edge], opened: str) -> Poles:
    """Where two breakers feed the line, a pole is open when the later one is."""
    edges = _operation(edges)
    if any(edge.bit.pole for edge in edges):
        a, b, c = (max((e.time_s for e in edges if e.bit.pole == p), default=None) for p in "ABC")
    else:
        a, b, c = (edges[0].time_s if edges and pole in opened else None for pole in "ABC")
    return a, b, c


def _direction(edges: list[_Edge]) -> Direction | None:
    said = {edge.what for edge in edges if edge.what in ("forward", "reverse")}
    if any(edge.bit.zone in _FORWARD_ZONES or edge.what == "pilot" for edge in edges):
        return "forward"
    return None if len(said) != 1 else "forward" if "forward" in said else "reverse"


def _line_length(record: Record) -> tuple[float | None, str]:
    """As set in the relay, in the unit of its locations."""
    settings = record.relay_settings
    return line_length(settings.values) if settings and settings.family == "sel" else (None, "")


def _steps(edges: list[_Edge]) -> Iterator[Step]:
    """One for each thing that happens, though several bits, or one for each pole, may say so."""
    last_s: dict[tuple[str, BitRole], float] = {}
    together: dict[tuple[float, str, int | None], list[_Edge]] = {}
    for edge in edges:
        key = edge.what, BitRole("", edge.bit.pole, edge.bit.zone)
        if edge.what in _WORDS and edge.time_s >= last_s.get(key, -math.inf) + _TOGETHER_S:
            last_s[key] = edge.time_s
            together.setdefault((edge.time_s, edge.what, edge.bit.zone), []).append(edge)
    for (time_s, what, zone), found in together.items():
        kind, words = _WORDS[what]
        if what == "zone":
            words = f"Zone {zone} picks up" if zone else "A zone picks up"
        found.sort(key=lambda edge: edge.bit.pole)
        if poles := [edge.bit.pole for edge in found if edge.bit.pole]:
            words += f", pole{'s' * (len(poles) > 1)} {listed(poles)}"
        yield Step(time_s, kind, f"{words} ({', '.join(edge.name for edge in found)})", True)
