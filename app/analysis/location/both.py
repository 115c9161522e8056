"""What two ends' power-frequency records say together, as a change to the first end's analysis."""

from dataclasses import dataclass, replace

import numpy as np

from app.analysis.analyze import Analysis
from app.analysis.basis import GIVEN, HEADER, WHAT_IF
from app.analysis.location.alignment import Side
from app.analysis.location.measuring import route_of
from app.analysis.location.pair import NotOneFaultError, UnusableError
from app.analysis.location.two_ended import Answer, locate_between
from app.analysis.location.wording import where
from app.analysis.waves import find_waves
from app.model.line import Line
from app.model.record import Record

_SAME_LINE = 0.15  # of Z1; the two ends' settings for one line differ by less
_ZONE_S = 900  # time zones differ by whole quarters of an hour
_CLOCKS_AGREE_S = 300
_DAY_S = 86_400


@dataclass(frozen=True, eq=False)
class Joined:
    analysis: Analysis
    offset_s: float | None = None
    refusal: str = ""


def join(records: tuple[Record, Record], analyses: tuple[Analysis, Analysis]) -> Joined:
    """Records that contradict each other give no place, since either may be the wrong one. If the
    remote one merely holds too little, the first end's own answer stands."""
    own = analyses[0]
    try:
        with np.errstate(all="ignore"):
            answer = _answer(records, analyses)
    except NotOneFaultError as error:
        refusal = f"No location: {error}"
        bare = _unlocated(own)
        warnings = (*bare.warnings, refusal)
        return Joined(replace(bare, where=refusal, on_line=None, warnings=warnings), None, refusal)
    except UnusableError as error:
        refusal = f"It is not located from both ends: {error}"
        return Joined(replace(own, warnings=(*own.warnings, refusal)), None, refusal)
    joined = _unlocated(own)
    joined = replace(joined, warnings=(*joined.warnings, *_clock_doubts(records, answer.offset_s)))
    if location := answer.location:
        if own.location:
            location = replace(location, estimates=own.location.estimates, trace=own.location.trace)
        joined = replace(joined, location=location, on_line=True, where=where(location))
    else:
        side = "beyond the far end" if answer.beyond_far_end else "behind this end"
        text = f"The fault is not on this line: its current passes through, to a fault {side}."
        joined = replace(joined, on_line=False, where=text)
    return Joined(joined, answer.offset_s)


def _unlocated(analysis: Analysis) -> Analysis:
    own = analysis.location.warnings if analysis.location else ()
    warnings = tuple(warning for warning in analysis.warnings if warning not in own)
    return replace(analysis, location=None, warnings=warnings)


def _answer(records: tuple[Record, Record], analyses: tuple[Analysis, Analysis]) -> Answer:
    first, second = (analysis.frequency_hz for analysis in analyses)
    if first and second and first != second:
        raise NotOneFaultError(f"one record is of {first} Hz and the other of {second} Hz.")
    local, remote = map(_side, records, analyses, ("first", "remote"))
    line = _line(*analyses)
    # Z0 serves only for the fault's resistance.
    route = route_of(line, local.waves, grounded=False, fill_capacitance=True)
    assert route
    return locate_between(local, remote, line, route)


def _side(record: Record, analysis: Analysis, name: str) -> Side:
    assignment, ratings, hz = analysis.assignment, analysis.basis.ratings, analysis.frequency_hz
    waves = find_waves(record, assignment, ratings, hz) if hz and assignment.is_complete else None
    if waves is None or assignment.has_residual:
        raise UnusableError(f"the {name} record lacks three-phase voltages and currents.")
    if not waves.is_primary:
        raise UnusableError(f"the {name} record is secondary, and a CT or VT ratio is not known.")
    fault = analysis.fault
    return Side(waves, fault.with_b_and_c_exchanged() if fault and waves.exchanged else fault)


def _line(local: Analysis, remote: Analysis) -> Line:
    near, far = local.basis.line, remote.basis.line
    if local.basis.line_source in (GIVEN, WHAT_IF) and remote.basis.line_source == HEADER:
        far = near  # the engineer's word outranks the remote relay's settings
    if near and far and near.z1 and far.z1 and abs(near.z1 - far.z1) > _SAME_LINE * abs(near.z1):
        raise NotOneFaultError(
            f"the records are not of one line: its Z1 is {abs(near.z1):.4g} Ω at this end and "
            f"{abs(far.z1):.4g} Ω at the other."
        )
    if near and remote.basis.misfit and not far:
        raise NotOneFaultError(f"the remote record is not of this line. {remote.basis.misfit}")
    line = near or (far.reversed() if far and not local.basis.misfit else None)
    if line is None or not line.z1:
        raise UnusableError("there is no data for this line.")
    return line


def _clock_doubts(records: tuple[Record, Record], offset_s: float) -> list[str]:
    first, second = (record.start_ns for record in records)
    if first is None or second is None:
        return []
    apart_s = abs((second - first) / 1e9 - offset_s)
    if apart_s < _DAY_S and abs(apart_s - _ZONE_S * round(apart_s / _ZONE_S)) < _CLOCKS_AGREE_S:
        return []
    apart = f"{apart_s / _DAY_S:.1f} days" if apart_s >= _DAY_S else f"{apart_s / 60:.0f} minutes"
    return [f"The waveforms fit one fault, but the clocks are {apart} apart. Check that it is one."]
