"""Changing a zone in an SEL relay's own names and units, and telling the engineer what to enter."""

import re
from dataclasses import dataclass
from pathlib import Path

from app.declarations.declaration import Value
from app.errors import FileError, MhoscopeError
from app.formats.sel.groups import GROUP_KEY, Named
from app.formats.sel.syntax import GROUP, parse
from app.formats.sel.tripping import TripEquation
from app.formats.sel.zones import ELEMENTS, derive
from app.formats.supplied import PREFIX, Values
from app.model.zone import Zone
from app.storage.atomic import write_bytes, write_text
from app.storage.table import write_table
from app.storage.text import decode, marked_encoding, read_bytes

MAX_SET_BYTES = 4 * 2**20
OHMS, CYCLES = "Ω secondary", "cycles"

_STEP_OHM = 0.01
_LEAST_OHM, _MOST_OHM = (
    0.05,
    750,
)  # secondary: the widest that any reach takes, with 1 A or 5 A inputs
_MOST_CYCLES = 16_000
_UNITS = (
    (re.compile(r"Z[1-5]M?[PG]|[XR][PG][1-5]|Z[01]MAG"), OHMS),
    (re.compile(r"Z[1-5][PG]?D"), CYCLES),
)
_NOT_SETTINGS = (GROUP_KEY, "RELAYTYPE", "FID", "BFID", "PARTNO")


@dataclass(frozen=True)
class Change:
    name: str
    old: str  # empty if it was not there
    new: str
    unit: str


def change(values: Values, zone: Zone, quantity: str, value: float) -> Values:
    """The value is rounded to the relay's step."""
    settings, named = derive(values), Named(values)
    element = next((e for e in ELEMENTS if (e.loops, e.shape) == (zone.loops, zone.shape)), None)
    if not (element and zone.number and settings.ct_ratio and settings.vt_ratio):
        raise MhoscopeError(f"{zone.label} is not one of this relay's zones.")
    if quantity == "delay_s":
        return {**values, **_delay(named, zone, value, settings.line.frequency_hz)}
    name = element.reach_name(named, zone.number)
    if quantity == "resistive_ohm":
        name = named.spelling(element.resistive.format(zone.number))
    if name is None:
        raise MhoscopeError(f"A {zone.shape} has no such setting.")
    ohm = round(round(value * settings.ct_ratio / settings.vt_ratio / _STEP_OHM) * _STEP_OHM, 2)
    if not _LEAST_OHM <= ohm <= _MOST_OHM:
        raise MhoscopeError(
            f"{name} must be from {_LEAST_OHM:g} to {_MOST_OHM:g} Ω secondary, not {ohm:g}."
        )
    return {**values, name: ohm}


def _delay(named: Named, zone: Zone, delay_s: float, frequency_hz: int | None) -> Values:
    timing = TripEquation(named).timing(zone.number or 0, zone.loops == "ground")
    if timing.timer is None:
        how = "trips it with no timer" if timing.trips else "does not trip it by a timer that is on"
        raise MhoscopeError(f"{zone.label} has no delay to change: the trip equation {how}.")
    if frequency_hz is None:
        raise MhoscopeError("Supply the frequency first, since the relay's delays are in cycles.")
    step = 0.125 if named.spelling("CTRW") else 0.25  # the 400 series, and the 300 series
    cycles = round(delay_s * frequency_hz / step) * step
    if cycles > _MOST_CYCLES:
        raise MhoscopeError(f"{timing.timer} must be at most {_MOST_CYCLES} cycles.")
    return {timing.timer: cycles}


def changes(before: Values, after: Values) -> list[Change]:
    """The settings to enter in a relay that has `before`, so that it has `after`."""
    old = Named(before)
    found = []
    for name, value in after.items():
        was = before.get(old.spelling(name) or "", "")
        if was != value and name not in _NOT_SETTINGS and not name.startswith(PREFIX):
            unit = next((unit for names, unit in _UNITS if names.fullmatch(name.upper())), "")
            found.append(Change(name, _written(was, unit), _written(value, unit), unit))
    return found


def write_change_list(before: Values, after: Values, path: Path) -> None:
    """As CSV if the name ends in .csv, and otherwise as text."""
    found, named = changes(before, after), Named(after)
    if not found:
        raise FileError(path, "was not saved, because no setting has changed.")
    relay, group = named.text("RID"), named.text(GROUP_KEY)
    if path.suffix.lower() == ".csv":
        rows = [(relay, group, c.name, c.old, c.new, c.unit) for c in found]
        write_table(path, [("Relay", "Group", "Setting", "From", "To", "Unit"), *rows])
        return
    heading = filter(None, (relay, named.text("FID", "RELAYTYPE"), group and f"Group {group}"))
    lines = [f"{c.name:<8} {c.old or '(none)':>9} -> {c.new:>9}  {c.unit}".rstrip() for c in found]
    write_text(path, "\n".join([*heading, "", *lines, ""]))


def write_set_file(original: Path, after: Values, path: Path) -> None:
    """A copy of a group's SET_*.TXT in which only the values that differ are rewritten."""
    if path.exists() and path.samefile(original):
        raise FileError(path, "is the original. Save the copy in another folder.")
    try:
        write_bytes(path, rewritten(read_bytes(original, MAX_SET_BYTES), after))
    except ValueError as error:
        raise FileError(original, str(error)) from error


def rewritten(data: bytes, after: Values) -> bytes:
    """Raises `ValueError` unless the result reads back as `after`."""
    parts = [part for part in parse(decode(data).text) if part.kind == GROUP]
    if len(parts) != 1 or marked_encoding(data) not in (None, "utf-8-sig"):
        raise ValueError("is not the SET file of one group, such as SET_S1.TXT or SET_1.TXT.")
    if after.get(GROUP_KEY) not in (None, parts[0].number):
        raise ValueError(f"is not the SET file of group {Named(after).text(GROUP_KEY)}.")
    own = Named(parts[0].values)
    wanted = {name: value for name, value in after.items() if own.spelling(name)}
    if len(wanted) < len(own.values) / 2:
        raise ValueError("is for another kind of relay: most of its settings are not this one's.")
    for item in changes(own.values, wanted):
        if not item.unit:
            raise ValueError(f"is not the file that these settings came from: {item.name} differs.")
        name = re.escape(own.spelling(item.name) or "").encode()
        entry = re.compile(rb'(?m)^("?' + name + rb'"?,"?)([^"\x1c\r\n]*)')
        if (found := entry.search(data)) is None:
            raise ValueError(f"does not list {item.name} as a SET file does.")
        text = _like(found[2].decode("latin-1"), wanted[item.name], item.new)
        data = data[: found.start(2)] + text.encode("ascii") + data[found.end(2) :]
    if any(changes(p.values, wanted) for p in parse(decode(data).text) if p.kind == GROUP):
        raise ValueError("could not be rewritten with these values.")
    return data


def _like(old: str, value: Value, otherwise: str) -> str:
    """With as many decimals as the old value had, if they are enough."""
    if isinstance(value, float) and "." in old:
        text = f"{value:.{len(old.partition('.')[2])}f}"
        return text if float(text) == value else otherwise
    return otherwise


def _written(value: Value, unit: str) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.2f}" if unit and round(value, 2) == value else f"{value:.12g}"
