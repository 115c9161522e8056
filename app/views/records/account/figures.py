"""An analysis as labelled figures: what was recorded, what is calculated, and what is modelled."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta, timezone

from PySide6.QtCore import QCoreApplication

from app.analysis import wording
from app.analysis.analyze import Analysis
from app.analysis.fault import Fault
from app.analysis.recorded.account import Recorded
from app.device.timekeeping import labelled
from app.model.record import Record
from app.views.units import Units, format_fixed, format_time


@dataclass(frozen=True)
class Figure:
    label: str  # empty for a sentence, which says why there is no figure
    value: str
    role: str = "text"
    leads: bool = True  # it is in the headline too, if there is room


@dataclass(frozen=True)
class Group:
    title: str
    figures: tuple[Figure, ...]


def _tr(text: str) -> str:
    return QCoreApplication.translate("Figures", text)


def reason(text: str, role: str = "muted") -> Figure:
    return Figure("", text, role)


def clock_time(record: Record, time_s: float) -> str:
    """With its zone. Empty if the record has no date."""
    if record.start is None:
        return ""
    zone = None if record.zone_offset is None else timezone(record.zone_offset)
    try:
        return labelled(record.start.replace(tzinfo=zone) + timedelta(seconds=time_s))
    except OverflowError:
        return ""


def inception_s(analysis: Analysis | None) -> float | None:
    return analysis.fault.inception_s if analysis and analysis.fault else None


def when_and_where(record: Record, analysis: Analysis | None, relay: str) -> list[str]:
    """The station, and the clock time of the fault or else of the trigger.

    A recorder's own name, often a long firmware code, serves only if nothing else names it.
    """
    time_s = inception_s(analysis) or record.trigger_s or 0.0
    where = record.site or ("" if relay else record.device)
    return list(filter(None, (where, clock_time(record, time_s))))


def record_group(record: Record, analysis: Analysis) -> Group:
    start_s, trigger_s = inception_s(analysis), record.trigger_s
    facts = (
        (_tr("Station"), record.site),
        (_tr("Recorder"), record.device),
        (_tr("Fault began"), "" if start_s is None else clock_time(record, start_s)),
        (_tr("Triggered"), "" if trigger_s is None else clock_time(record, trigger_s)),
        (_tr("First sample"), clock_time(record, 0)),
        (_tr("Length"), format_time(record.duration_s)),
        (_tr("Sampling"), f"{record.rate_hz:.7g} Hz" if record.rate_hz else _tr("uneven")),
        (_tr("Format"), record.format),
    )
    return Group(_tr("Record"), tuple(Figure(name, value) for name, value in facts if value))


def recorded_group(analysis: Analysis) -> Group:
    nothing = reason(_tr("No relay's report, and no known trip or breaker bit."))
    return Group(_tr("Recorded"), tuple(_recorded(analysis)) or (nothing,))


def _recorded(analysis: Analysis) -> Iterator[Figure]:
    said, start_s = analysis.recorded, inception_s(analysis)
    if said.fault_type:
        yield Figure(_tr("Type"), said.fault_type)
    if said.location is not None:
        yield Figure(_tr("Location"), _relays_place(said, said.location))
    if said.trip_s is not None:
        yield Figure(_tr("Trip"), _after(said.trip_s, start_s), "trip")
    elif said.has_trip_bit:
        yield Figure(_tr("Trip"), _tr("none"))
    if said.zone is not None:
        yield Figure(_tr("Zone"), str(said.zone))
    opened = {pole: at_s for pole, at_s in zip("ABC", said.open_s, strict=True) if at_s is not None}
    is_whole = len(opened) == len(said.open_s)
    if is_whole:
        yield Figure(_tr("Breaker open"), _after(max(opened.values()), start_s))
    if not is_whole or len(set(opened.values())) > 1:
        for pole, at_s in opened.items():
            name = _tr("Pole {0} open").format(pole)
            yield Figure(name, _after(at_s, start_s), leads=not is_whole)
    if said.reclose_s is not None:
        yield Figure(_tr("Reclose"), _after(said.reclose_s, start_s))
    if said.targets:
        between = ", " if any(" " in name for name in said.targets) else " "
        yield Figure(_tr("Targets"), between.join(said.targets))


def _relays_place(said: Recorded, place: float) -> str:
    """A relay that does not name its unit may still give its line's length in that unit."""
    if said.location_unit:
        return f"{place:g} {said.location_unit}"
    if said.line_length:
        share = format_fixed(100 * place / said.line_length, "%", 1)
        return _tr("{0:g} of {1:g} ({2})").format(place, said.line_length, share)
    return _tr("{0:g} (the relay's unit)").format(place)


def calculated_group(analysis: Analysis, units: Units, shift_s: float = 0.0) -> Group:
    """`shift_s` puts a far end's faults on the near end's time axis."""
    analysis = replace(analysis, faults=tuple(_shifted(each, shift_s) for each in analysis.faults))
    events = {
        "fault": _tr("Fault"),
        "inrush": _tr("Transformer inrush"),
        "motor-start": _tr("Motor start"),
        "switching": _tr("Switching"),
        "load": _tr("Change of load"),
        "swing": _tr("Power swing"),
        "vt-failure": _tr("VT failure"),
        "none": _tr("None"),
        "unknown": _tr("Unknown"),
    }
    figures = [Figure(_tr("Event"), events[analysis.event], leads=analysis.fault is None)]
    if analysis.fault is None:
        figures.append(reason(analysis.what))
    else:
        figures += _first_fault(analysis, analysis.fault, units)
    for number, fault in enumerate(analysis.faults[1:], 2):
        figures.append(Figure(_tr("Fault {0}").format(number), _later_fault(fault)))
    return Group(_tr("Calculated"), tuple(figures))


def _shifted(fault: Fault, by_s: float) -> Fault:
    start_s, end_s = (None if t is None else t + by_s for t in (fault.inception_s, fault.cleared_s))
    return replace(fault, inception_s=start_s, cleared_s=end_s)


def _first_fault(analysis: Analysis, fault: Fault, units: Units) -> Iterator[Figure]:
    doubtful = _tr("{0} (in doubt)").format(fault.type)
    yield Figure(_tr("Type"), *((doubtful, "warning") if fault.doubts else (fault.type,)))
    directions = {"forward": _tr("forward"), "reverse": _tr("reverse"), "unknown": _tr("unknown")}
    yield Figure(_tr("Direction"), directions[fault.direction])
    start = format_time(fault.inception_s)
    if fault.inception_s is None:
        start = _tr("before the record")
    elif fault.is_gradual:
        start = _tr("about {0}").format(start)
    yield Figure(_tr("Inception"), start, leads=len(analysis.faults) == 1)
    if fault.cleared_s is None:
        yield Figure(_tr("Duration"), _tr("outlasts the record"))
    elif fault.duration_s is not None:
        yield Figure(_tr("Duration"), format_time(fault.duration_s))
    else:
        yield Figure(_tr("Cleared"), _tr("at {0}").format(format_time(fault.cleared_s)))
    current = units.format(fault.current_a, "A")
    is_secondary = units.secondary or analysis.current_a is None
    yield Figure(_tr("Current"), _tr("{0} secondary").format(current) if is_secondary else current)
    if fault.saturated:
        yield Figure(_tr("Saturated CTs"), ", ".join(fault.saturated), "warning")


def _later_fault(fault: Fault) -> str:
    text = {
        "new": _tr("{type} at {time}"),
        "evolved": _tr("evolves to {type} at {time}"),
        "closed": _tr("{type} on closing, at {time}"),
    }[fault.onset].format(type=fault.type, time=format_time(fault.inception_s))
    if fault.duration_s is None:
        return text
    return _tr("{fault}, for {time}").format(fault=text, time=format_time(fault.duration_s))


def model_group(analysis: Analysis) -> Group:
    """What our own relay does with the record, which is no record of what the real one did."""
    replay, figures = analysis.replay, []
    if replay and (trip := replay.trip):
        when = "" if trip.time_s is None else _after(trip.time_s, inception_s(analysis))
        figures.append(Figure(_tr("Would trip"), ", ".join(filter(None, (trip.by, when)))))
    elif replay:
        figures.append(Figure(_tr("Would trip"), _tr("not within the record")))
    if replay and replay.swing:
        figures.append(Figure(_tr("Power swing"), replay.swing))
    figures += [Figure(_tr("⚠ Disagreement"), text, "warning") for text in analysis.disagreements]
    if not (replay and replay.trip):
        figures.append(Figure("", analysis.verdict, "muted", leads=not analysis.disagreements))
    figures.append(Figure("", wording.whose(analysis.basis), "muted", leads=False))
    return Group(_tr("Our model"), tuple(figures))


def _after(time_s: float, start_s: float | None) -> str:
    """From the fault's inception, where there is one."""
    if start_s is None or time_s < start_s:
        return _tr("at {0}").format(format_time(time_s))
    return _tr("after {0}").format(format_time(time_s - start_s))


def answer(analysis: Analysis) -> str:
    """The same in sentences, for a screen reader or a terminal."""
    where = analysis.where if analysis.fault else ""
    unplayed = analysis.replay is None and (
        analysis.fault is None or analysis.basis.settings is None
    )
    return " ".join(filter(None, (analysis.what, where, "" if unplayed else analysis.verdict)))
