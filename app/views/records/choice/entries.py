"""Every lane that a record offers, and the stack of those that are shown."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, zip_longest

from PySide6.QtCore import QCoreApplication

from app.analysis.calculated.expression import ExpressionError
from app.analysis.calculated.usual import Formula
from app.dsp.signals import CHANNELS
from app.protection.status import DETAILS, STATUS
from app.views.records.choice.arrangement import Arrangement
from app.views.records.choice.calculated import Inputs, calculated_lane
from app.views.records.prepared import Prepared
from app.views.records.traces.lanes import AnalogLane, Lane, StatusLane, Trace
from app.views.units import Units

Calculated = dict[tuple[Formula, Inputs, bool], AnalogLane]


@dataclass(frozen=True, eq=False)
class Entry:
    key: str  # the same in each record of a recorder
    name: str
    detail: str  # what it is, or why it has no lane
    lane: Lane | None
    shown: bool
    pinned: bool = False  # at the top, where it does not scroll away
    formula: Formula | None = None
    is_minor: bool = False  # a bit of no known meaning, or one that repeats another


@dataclass(frozen=True)
class Manner:
    secondary: bool = False
    rms: bool = False
    separate: bool = False  # a lane for each phase
    kept: Calculated = field(default_factory=dict)  # so that nothing is calculated twice


@dataclass(frozen=True, eq=False)
class Sheet:
    """One end's part of the traces."""

    inputs: Inputs
    arrangement: Arrangement
    replayed: Sequence[StatusLane] = ()
    name: str = ""  # of its end, if there are two
    shift_s: float = 0.0  # from its own time to the axis
    overlay: Sequence[Trace] = ()


def entries_of(sheet: Sheet, manner: Manner) -> list[Entry]:
    """The pinned first. Unless the engineer chose otherwise, the phases are pinned, and the
    calculated channels and the bits that change are shown."""
    prepared = sheet.inputs.own.rms if manner.rms else sheet.inputs.own
    units, chosen = prepared.units(manner.secondary), sheet.arrangement
    phases = list(_phases(prepared, sheet.overlay, units, manner.separate))
    formulas = (_calculated(each, sheet.inputs, units, manner) for each in chosen.formulas)
    others = list(_others(prepared))
    changing, quiet = _bits(prepared, sheet.replayed)
    middle = [*changing, *others] if phases else [*others, *changing]
    entries = [
        replace(
            e, shown=chosen.shown.get(e.key, e.shown), pinned=chosen.pinned.get(e.key, e.pinned)
        )
        for e in _distinct([*phases, *formulas, *middle, *quiet])
    ]
    places = chosen.places([entry.key for entry in entries])
    return sorted(entries, key=lambda entry: (not entry.pinned, places[entry.key]))


def stack(sheets: Sequence[Sheet], entries: Sequence[Sequence[Entry]]) -> tuple[list[Lane], int]:
    """The lanes, and how many of them are pinned. Two ends take turns, so both are in sight."""

    def lanes(pinned: bool) -> list[Lane]:
        ends = [
            [
                _on_axis(e.lane, sheet, n > 0)
                for e in own
                if e.lane and e.shown and e.pinned == pinned
            ]
            for n, (sheet, own) in enumerate(zip(sheets, entries, strict=True))
        ]
        return [lane for lane in chain.from_iterable(zip_longest(*ends)) if lane]

    top = lanes(pinned=True)
    return [*top, *lanes(pinned=False)], len(top)


def _on_axis(lane: Lane, sheet: Sheet, is_far: bool) -> Lane:
    shift_s = sheet.shift_s
    if isinstance(lane, StatusLane):
        rises_s, falls_s = lane.rises_s + shift_s, lane.falls_s + shift_s
        return replace(lane, rises_s=rises_s, falls_s=falls_s, is_far=is_far)
    traces = [replace(trace, shift_s=trace.shift_s + shift_s) for trace in lane.traces]
    return replace(lane, traces=traces, end=sheet.name)


def _phases(
    prepared: Prepared, overlay: Sequence[Trace], units: Units, separate: bool
) -> Iterator[Entry]:
    for names in [(name,) for name in CHANNELS] if separate else [CHANNELS[:3], CHANNELS[3:]]:
        unit = "V" if names[0].startswith("V") else "A"
        if traces := [t for t in (*prepared.phases.values(), *overlay) if t.name in names]:
            indexes = (prepared.assignment.indexes[CHANNELS.index(name)] for name in names)
            recorded = ", ".join(prepared.record.analog[n].name for n in indexes if n is not None)
            name, lane = " ".join(names), AnalogLane(traces, unit, units.scale(unit))
            yield Entry(name, name, recorded, lane, shown=True, pinned=True)


def _others(prepared: Prepared) -> Iterator[Entry]:
    """A residual that stands in for three phases is one of the fault's channels."""
    assigned = filter(None, (prepared.assignment.voltages, prepared.assignment.currents))
    indexes = [n for circuit in assigned for n in circuit.indexes if n is not None]
    residuals = {prepared.record.analog[n].name for n in indexes}
    for lane in prepared.others:
        name = lane.traces[0].name
        leads = name in residuals and prepared.assignment.has_residual
        yield Entry(f"analog:{name}", name, lane.unit, lane, leads or not prepared.phases, leads)


def _calculated(formula: Formula, inputs: Inputs, units: Units, manner: Manner) -> Entry:
    entry = Entry(f"formula:{formula.name}", formula.name, "", None, True, formula=formula)
    asked = formula, inputs, manner.rms
    try:
        lane = manner.kept[asked] = manner.kept.get(asked) or calculated_lane(*asked)
    except ExpressionError as error:
        return replace(entry, detail=f"⚠ {error}")
    lane = replace(lane, scale=units.scale(lane.unit))
    return replace(entry, detail=f"= {formula.expression}", lane=lane)


def _bits(prepared: Prepared, replayed: Sequence[StatusLane]) -> tuple[list[Entry], list[Entry]]:
    """Those that change, and the rest.

    The trip and the pickups lead, and a replayed bit follows the recorded one of its name.
    """
    end_s = prepared.record.duration_s
    changing = [lane for lane in prepared.status if lane.changes(end_s)]
    lanes = [*changing, *replayed]
    order = {lane.name: number for number, lane in reversed(list(enumerate(lanes)))}

    def is_minor(lane: StatusLane) -> bool:
        name = lane.name
        ours = name in ("TRIP", "52A") or (name in STATUS and STATUS[name].starts_record)
        return not (ours or name in prepared.main_bits)

    def place(lane: StatusLane) -> tuple[bool, bool, int]:
        return lane.name != "TRIP", is_minor(lane), order[lane.name]

    def entry(lane: StatusLane, detail: str, shown: bool) -> Entry:
        kind, detail = ("model", _tr("our model")) if lane.replayed else ("bit", detail)
        return Entry(f"{kind}:{lane.name}", lane.name, detail, lane, shown, is_minor=is_minor(lane))

    def is_detail(lane: StatusLane) -> bool:
        """Another maker's bit may have one of our names, but no relay of theirs has Z1_HOLD."""
        return lane.name in DETAILS and (lane.replayed or "Z1_HOLD" in recorded)

    recorded = {lane.name for lane in prepared.status}
    on, off, changes = _tr("always on"), _tr("always off"), _tr("changes")
    quiet = prepared.status[len(changing) :]
    return (
        [entry(lane, changes, not is_detail(lane)) for lane in sorted(lanes, key=place)],
        [entry(lane, on if len(lane.rises_s) else off, False) for lane in quiet],
    )


def _distinct(entries: Sequence[Entry]) -> Iterator[Entry]:
    """Recorders give many channels the same name."""
    seen: Counter[str] = Counter()
    for entry in entries:
        seen[entry.key] += 1
        yield replace(entry, key=f"{entry.key}#{seen[entry.key]}") if seen[entry.key] > 1 else entry


def _tr(text: str) -> str:
    return QCoreApplication.translate("Entries", text)
