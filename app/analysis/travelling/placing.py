"""From a pair of arrivals to the fault's place, its range, and whether it is on the line.

A wave from outside the line crosses all of it, and so arrives one transit time apart, just as that
of a fault at a terminal does. Current fronts tell the two apart: with both CTs facing the line,
they have the same polarity for a fault on it and opposite polarities for one outside.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from app.analysis.location.result import TRAVELLING_WAVE, Allowance, Location
from app.analysis.location.wording import where
from app.analysis.travelling.pair import LENGTH_WITHIN, WavePair

_UNEVEN_SAG = 0.002  # of the length, at the middle of the line
_SLOW_S = 5e-6  # a foot longer than a recorder's own filters give
_WEAK = 8  # times the noise; the foot of such a front is hidden in it
_HIDDEN_FOOT_S = 8e-6
_SAME_MODE = 0.75  # as a cosine; differently labelled phases give 0.5
_SAME_PLACE_S = 5e-6


@dataclass(frozen=True, eq=False)
class Finding:
    where: str
    location: Location | None = None
    on_line: bool | None = None
    warnings: tuple[str, ...] = ()
    is_refused: bool = False


def place(pair: WavePair) -> Finding:
    if not pair.is_possible:
        return Finding(_impossible(pair), is_refused=True)
    line, pu = pair.route.line, pair.route.place_pu(pair.lag_s)
    steady = list(_line_allowances(pair))
    location = Location.within(line, TRAVELLING_WAVE, pu, [*steady, *_front_allowances(pair)])
    warnings = [*pair.route.warnings, *pair.local.warnings, *pair.remote.warnings, *_doubts(pair)]
    agree = _polarities_agree(pair)
    low, high = Location.within(line, TRAVELLING_WAVE, pu, steady).range_pu
    is_inside = location.range_pu[0] > 0 and location.range_pu[1] < 1
    if (agree is False and not is_inside) or (agree is None and _is_at_an_end(pu, low, high)):
        return _outside(pair, location, agree is False, warnings)
    location = location.known_on_line()
    if agree is False:
        warnings.append(
            "The current fronts have opposite polarities. Either a CT is reversed, or the fault "
            "is outside the line and a clock is wrong."
        )
    elif not (agree or is_inside):
        warnings.append("The range reaches an end of the line, so the fault may be outside it.")
    if agree is False or not (agree or is_inside):
        location = replace(location, on_line=None)
    location = replace(location, warnings=tuple(warnings))
    return Finding(where(location), location, location.on_line, location.warnings)


def _is_at_an_end(pu: float, low: float, high: float) -> bool:
    """Whether an end is in the inner half of the range, or the place is past it."""
    return pu + low <= 0 or pu + high >= 2


def _outside(pair: WavePair, location: Location, by_polarity: bool, notes: list[str]) -> Finding:
    is_near = location.pu < 0.5
    end = location.line.ends[0 if is_near else 1]
    text = f"Outside the line, behind {end}: the wave came there first and crossed the whole line."
    if by_polarity:
        caveat = "The current fronts have opposite polarities, as those of an external fault do."
    else:
        low, high = location.range_pu
        reach = location.distance(max(high if is_near else 1 - low, 0) * pair.route.length_km)
        caveat = (
            f"A fault on the line within about {reach} of {end} would give the same times. "
            "Check the direction in the power-frequency records."
        )
    return Finding(f"{text} {caveat}", None, False, (f"{text} {caveat}", *notes))


def _impossible(pair: WavePair) -> str:
    lag_s = abs(pair.lag_s)
    apart = f"{lag_s:,.3f} s" if lag_s >= 0.01 else f"{1e6 * lag_s:,.0f} µs"
    return (
        f"The fronts are {apart} apart, but a wave crosses the line in "
        f"{1e6 * pair.route.transit_s:,.0f} µs. A clock or the line's length is wrong, or the "
        "records are of different disturbances."
    )


def _allowance(cause: str, pair: WavePair, places: Iterable[float]) -> Allowance:
    pu = pair.route.place_pu(pair.lag_s)
    shifts = [0.0, *(each - pu for each in places)]
    return Allowance(cause, -min(shifts), max(shifts))


def _lags(cause: str, pair: WavePair, *shifts_s: float) -> Allowance:
    return _allowance(cause, pair, (pair.route.place_pu(pair.lag_s + s) for s in shifts_s))


def _line_allowances(pair: WavePair) -> Iterator[Allowance]:
    route, error_s = pair.route, pair.clocks.error_s
    yield _lags("the clocks and secondary wiring", pair, -error_s, error_s)
    is_assumed = any(stretch.is_assumed for stretch in route.stretches)
    cause = "the assumed wave velocity" if is_assumed else "the wave velocity"
    yield _allowance(cause, pair, (each.place_pu(pair.lag_s) for each in route.extremes()))
    pu = min(max(route.place_pu(pair.lag_s), 0), 1)
    length_pu = LENGTH_WITHIN * abs(pu - 0.5) + _UNEVEN_SAG * 4 * pu * (1 - pu)
    yield Allowance("the line's length", length_pu, length_pu)


def _front_allowances(pair: WavePair) -> Iterator[Allowance]:
    """A wave may have come as early as its front's foot."""
    near_s, far_s = (f.foot_s + _HIDDEN_FOOT_S * (f.strength < _WEAK) for f in pair.fronts)
    yield _lags("the rise of the fronts", pair, -near_s, far_s)
    yield _lags("the choice of front", pair, *(lag_s - pair.lag_s for lag_s in pair.rivals_s))
    unplaced_s = pair.route.unplaced_s
    yield _lags("the line's unknown sections", pair, -unplaced_s, unplaced_s)


def _doubts(pair: WavePair) -> Iterator[str]:
    for end, front in zip((pair.local, pair.remote), pair.fronts, strict=True):
        if front.strength < _WEAK or front.strength < end.main.strength:
            yield f"The first front at {end.name} is weak, so the place is loose. Check its cursor."
        elif front.foot_s > _SLOW_S:
            yield (
                f"The front at {end.name} is slow: it rises for {1e6 * front.foot_s:.0f} µs before "
                "it is timed, so the place is loose. Check its cursor."
            )
    if any(abs(lag_s - pair.lag_s) > _SAME_PLACE_S for lag_s in pair.rivals_s):
        yield "Another front may be the fault's first, and the range holds its place too."
    if any(stretch.cable for stretch in pair.route.stretches):
        yield "Cable smooths a front, so the place is looser than on an overhead line."
    if pair.route.line.parallel_circuit:
        yield "A fault on the parallel circuit would give the same times. Check which one tripped."
    if hours := pair.clocks.zone_hours:
        yield f"The clocks are {abs(hours):g} h apart, which is taken to be their time zones."


def _polarities_agree(pair: WavePair) -> bool | None:
    """None unless both ends have currents, and their fronts are in the same phases."""
    near, far = (front.change for front in pair.fronts)
    if not (pair.local.phases.is_current and pair.remote.phases.is_current and near and far):
        return None
    cosine = math.cos(cmath.phase(near / far))
    return cosine > 0 if abs(cosine) > _SAME_MODE else None
