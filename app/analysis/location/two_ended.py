"""Location from both ends: where they imply the same change in voltage.

Neither the fault's resistance nor the sources come into it. The negative sequence is used, or the
positive for a balanced fault. A ground fault's zero sequence gives a second answer, which suffers
from Z0's error but hardly from untransposed phases. A fault between two phases gives another
(`reactances.py`). They are weighed by their ranges.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.location import tolerances as within
from app.analysis.location.alignment import Side
from app.analysis.location.capacitor import Signs, capacitor_signs
from app.analysis.location.pair import NotOneFaultError, Pair, UnusableError, pair_up
from app.analysis.location.profiles import (
    NEGATIVE,
    POSITIVE,
    ZERO,
    Profiles,
    allowances_of,
    capacitors_in_loop,
)
from app.analysis.location.reactances import by_reactances
from app.analysis.location.result import TWO_ENDED, Allowance, Location
from app.dsp.route import Route
from app.dsp.sequence import to_phases
from app.dsp.signals import Floats
from app.model.line import Line

_BALANCED = 0.2  # negative over positive sequence
_THROUGH = 0.25  # differential over restraining current, below which the fault is outside
_OFF_THE_LINE_PU = 0.1
_DISAGREEING = 0.35  # of the voltages at the fault, in size or in radians
_GROUNDED = 0.25  # zero over negative sequence
_FAULTED = 0.4  # of the greatest current in the fault
_MOST_REACTANCE_PU = 0.18  # in the fault, over the line's; more than Z0's error explains
_DIFFERENT = "the records are not of one fault: no place on the line fits both."
_OTHER_LETTERS = (
    "one end shows {} and the other {}, so they are not of one fault unless the ends letter their "
    "phases differently. If they do, change the channels of one end to match."
)
_SLOW_AND_FILTERED = (
    "the fault grew slowly and only one record is filtered, so the two cannot be lined up. "
    "Use that end's unfiltered record."
)


@dataclass(frozen=True, eq=False)
class Answer:
    offset_s: float
    location: Location | None = None
    beyond_far_end: bool | None = None  # with no location: outside, at which end


def locate_between(local: Side, remote: Side, line: Line, route: Route) -> Answer:
    """Raises NotOneFaultError or UnusableError, with the reason."""
    pair = pair_up(local, remote, route)
    # Where the rotations differ, so do the phases' names, and any two may have changed places.
    turns = range(3 if local.waves.exchanged != remote.waves.exchanged and pair.in_step else 1)
    row = POSITIVE if _share(pair, NEGATIVE, POSITIVE) < _BALANCED else NEGATIVE
    choices = [Profiles(pair.with_remote_phases_turned(turn), route, row) for turn in turns]
    profiles = min(choices, key=lambda each: each.disagreement(each.pu))
    if (beyond := _outside(profiles)) is not None:
        return Answer(pair.offset_s, None, beyond)
    sides = local, remote
    signs = [capacitor_signs(s.waves, s.fault, route) if s.fault else Signs() for s in sides]
    is_seen = any(each.nearby for each in signs)
    compensated = line.series_capacitor or is_seen
    in_loop = [each.in_loop or (line.series_capacitor and not is_seen) for each in signs]
    saturated = any(side.fault and side.fault.saturated for side in sides)
    if not _fits(profiles) and (compensated or saturated):
        raise UnusableError("a series capacitor or a saturated CT leaves no place that fits both.")
    impedance = _fault_impedance(profiles, profiles.pu) if pair.in_step else None
    is_explained = compensated or saturated
    if not _fits(profiles) or (not is_explained and _is_reactive(impedance, route, line)):
        raise _why_no_fit(profiles, sides)
    used = [profiles, replace(profiles, row=ZERO)][: 1 + _has_zero_sequence(profiles, sides, line)]
    answers = [
        (each.pu, allowances_of(each, sides, compensated) + capacitors_in_loop(each, in_loop))
        for each in filter(_fits, used)
    ]
    if not is_explained:
        answers += filter(None, [by_reactances(profiles)])
    ohm = max(impedance[0].real, 0.0) if impedance and (line.z0 or not impedance[1]) else None
    return Answer(pair.offset_s, replace(_weighed(line, answers), resistance_ohm=ohm))


def _why_no_fit(profiles: Profiles, sides: tuple[Side, Side]) -> Exception:
    near, far = (side.fault for side in sides)
    is_slow = any(side.sudden_s is None for side in sides)
    if is_slow and len({side.waves.record.cosine_filtered for side in sides}) > 1:
        return UnusableError(_SLOW_AND_FILTERED)
    turned = (replace(profiles, pair=profiles.pair.with_remote_phases_turned(n)) for n in (1, 2))
    if near and far and near.type != far.type and profiles.pair.in_step and any(map(_fits, turned)):
        return NotOneFaultError(_OTHER_LETTERS.format(near.type, far.type))
    return NotOneFaultError(_DIFFERENT)


def _share(pair: Pair, row: int, of_row: int) -> float:
    near, far = (np.abs(change.mean().i[:, 0]) for change in pair.changes)
    return float((near[row] + far[row]) / (near[of_row] + far[of_row]))


def _fits(profiles: Profiles) -> bool:
    is_near = abs(profiles.pu - 0.5) < 0.5 + _OFF_THE_LINE_PU
    return is_near and profiles.disagreement(profiles.pu) < _DISAGREEING


def _has_zero_sequence(profiles: Profiles, sides: tuple[Side, Side], line: Line) -> bool:
    voltages = [side.waves.assignment.voltages for side in sides]
    is_measured = all(each and not each.line_to_line for each in voltages)
    is_known = line.z0 is not None and not line.parallel_circuit
    grounded = profiles.row == NEGATIVE and _share(profiles.pair, ZERO, NEGATIVE) > _GROUNDED
    return is_measured and is_known and grounded


def _weighed(line: Line, answers: list[tuple[float, list[Allowance]]]) -> Location:
    """By the inverse square of each range. Their errors are alike, so the range is their mean.

    An answer too far from the first is dropped, as an unlisted parallel circuit makes one.
    """
    first, *others = (Location.within(line, TWO_ENDED, *answer) for answer in answers)
    each = [first, *(other for other in others if _agree(first, other))]
    widths = np.array([np.ptp(location.range_pu) for location in each])
    weights = widths**-2 / np.sum(widths**-2)
    sums: dict[str, Floats] = {}
    for weight, location in zip(weights, each, strict=True):
        for part in location.allowances:
            sides = weight * np.array([part.nearer_pu, part.farther_pu])
            sums[part.cause] = sums.get(part.cause, 0) + sides
    pu = float(weights @ [location.pu for location in each])
    allowances = (Allowance(cause, *sides.tolist()) for cause, sides in sums.items())
    return Location.within(line, TWO_ENDED, pu, allowances).known_on_line()


def _agree(one: Location, other: Location) -> bool:
    return abs(one.pu - other.pu) <= math.hypot(np.ptp(one.range_pu), np.ptp(other.range_pu)) / 2


def _outside(profiles: Profiles) -> bool | None:
    """None if the fault is on the line; else whether it is beyond the far end."""
    near, far = (each[profiles.row] for each in profiles.currents_at(0.5))
    changes = [change.mean() for change in profiles.pair.changes]
    sources = [
        (-c.v[profiles.row, 0] / c.i[profiles.row, 0] / profiles.route.z1).real for c in changes
    ]
    if profiles.pair.in_step:
        is_through = abs(near + far) < _THROUGH * (abs(near) + abs(far))
    else:  # the end that has the fault behind it sees the whole line and the other's source
        is_through = abs(abs(near) - abs(far)) < _THROUGH * abs(near) and min(sources) < -1
    return bool(sources[0] > sources[1]) if is_through else None


def _fault_impedance(profiles: Profiles, pu: float) -> tuple[complex, bool]:
    """From both ends' currents, and whether it is to ground."""
    at, pair = np.array([pu]), profiles.pair
    chains = profiles.route.chain(at), profiles.route.reversed().chain(1 - at)
    near, far = (c.voltage(end.mean())[:, 0, 0] for c, end in zip(chains, pair.during, strict=True))
    volts = to_phases(near * (1 - pu) + far * pu)  # the nearer end's has less of the line's error
    amperes = to_phases(np.sum(profiles.currents_at(pu), axis=0))
    faulted = np.flatnonzero(np.abs(amperes) > _FAULTED * np.abs(amperes).max())
    if len(faulted) == 1:
        return complex(volts[faulted[0]] / amperes[faulted[0]]), True
    a, b = faulted[:2]
    between = complex(2 * (volts[a] - volts[b]) / (amperes[a] - amperes[b]))
    if len(faulted) == 2 and abs(amperes.sum()) > _BALANCED * np.abs(amperes).max():
        return complex(((volts[a] + volts[b]) / 2 / amperes.sum()).real, between.imag / 2), True
    return between, False


def _is_reactive(impedance: tuple[complex, bool] | None, route: Route, line: Line) -> bool:
    """Two faults at different places pass for one between them, but not for a resistance."""
    if impedance is None or (impedance[1] and line.z0 is None):
        return False
    ohm = impedance[0]
    angle = 2 * within.GROUND_PATH_ANGLE if ohm.imag > 0 else within.ARC_ANGLE
    return abs(ohm.imag) > _MOST_REACTANCE_PU * abs(route.z1) + abs(ohm.real) * math.tan(angle)
