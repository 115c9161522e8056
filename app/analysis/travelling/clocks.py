"""Putting two records on one time, or saying why their clocks do not allow it."""

from dataclasses import dataclass

from app.analysis.travelling.terminal import NoLocationError, Terminal

_ZONE_STEP_NS = 15 * 60 * 10**9  # every time zone is a multiple of this
_WIDEST_ZONES_NS = 26 * 3600 * 10**9
_LOCKED_S = 1e-6  # a satellite clock, and a start time that is given to the microsecond
_WORST_USABLE_S = 10e-6  # 1.5 km
_SECONDARY_CABLE_M_S = 2.1e8  # 0.7 c
_UNKNOWN_CABLES_S = 1.5e-6  # as one end's being 300 m longer


@dataclass(frozen=True)
class Clocks:
    offset_s: float  # add it to the remote record's times to have the first's
    zone_hours: float  # by which the remote clock is ahead; left out of the offset
    cables_s: float  # how much longer a wave takes from the first end's CTs than from the other's
    error_s: float  # in a difference of arrivals


def compare_clocks(local: Terminal, remote: Terminal) -> Clocks:
    """The files' own time zones are ignored: recorders often state them wrongly."""
    apart_ns = -_start_ns(local) + _start_ns(remote)
    zones_ns = round(apart_ns / _ZONE_STEP_NS) * _ZONE_STEP_NS
    if abs(zones_ns) > _WIDEST_ZONES_NS:
        raise NoLocationError(
            f"The records are dated {abs(apart_ns) / 86400e9:,.0f} days apart. "
            "A clock is wrong, or they are of different faults."
        )
    near_m, far_m = local.header.secondary_cable_m, remote.header.secondary_cable_m
    error_s = max(_error_s(local), _error_s(remote)) + _LOCKED_S
    cables_s = 0.0
    if near_m is None or far_m is None:
        error_s += _UNKNOWN_CABLES_S
    else:
        cables_s = (near_m - far_m) / _SECONDARY_CABLE_M_S
    return Clocks((apart_ns - zones_ns) / 1e9, zones_ns / 3600e9, cables_s, error_s)


def _start_ns(end: Terminal) -> int:
    if end.record.start_ns is None:
        raise NoLocationError(
            f"The record of {end.name} has no valid date, so its clock cannot be trusted."
        )
    return end.record.start_ns


def _error_s(end: Terminal) -> float:
    """COMTRADE's codes run from 1, within a nanosecond, to B, within ten seconds. F is failed."""
    if end.header.unlocked:
        raise NoLocationError(
            f"The clock at {end.name} cannot be trusted: its header says “{end.header.unlocked}”."
        )
    code = end.record.clock_quality.upper()
    level = "0123456789ABCDEF".find(code)
    error_s = 10.0 ** (level - 10) if level > 0 else 0.0
    if error_s > _WORST_USABLE_S:
        raise NoLocationError(
            f"The clock at {end.name} cannot be trusted: it was not locked (time quality {code})."
        )
    return max(error_s, _LOCKED_S)
