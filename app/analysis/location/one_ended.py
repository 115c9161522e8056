"""Location from one end: Takagi's place, in a range built from everything that can move it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.fault import Fault
from app.analysis.location import errors
from app.analysis.location import tolerances as within
from app.analysis.location.balance import PLACES, Balance
from app.analysis.location.capacitor import capacitor_signs
from app.analysis.location.estimates import DEA, TAKAGI, estimates, resistances
from app.analysis.location.measuring import PREFAULT_CYCLES, measure, route_of, steps_between
from app.analysis.location.parallel import Coupling, coupling, mutual_of
from app.analysis.location.result import ONE_ENDED, Allowance, Location
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.route import Route, Terminal
from app.model.line import Line, polar

_LEAST_PHASOR_CYCLES = 1.2  # a shorter fault does not fill a phasor's window
_SCATTER_CYCLES = 3
_LONG_KM = 120  # on a shorter line, capacitance moves a place by under 1 %
_DISTORTED = 0.1  # of the fundamental; a line's own transients stay under it
_SHORT_FAULT = "the fault's short duration"
_SHORT_FAULT_PU = 0.05
_FILTER, _FILTER_CYCLES = "the report's filter, which outlasts so short a fault", 0.9
_WIDE_PU = 0.3


@dataclass(frozen=True, eq=False)
class _Seen:
    """What one end saw of a fault."""

    balance: Balance
    windows: Terminal
    coupling: Coupling | None


def locate(waves: Waves, fault: Fault, line: Line) -> Location | None:
    """None if the line's data is not enough, or if the range would be all of the line."""
    grounded = fault.type.endswith("G")
    model = line.model(waves.nominal_hz, waves.frequency_hz / waves.nominal_hz, grounded)
    route = route_of(line, waves, grounded, (line.length_km or 0) > _LONG_KM)
    if model is None or route is None:
        return None
    seen = _seen(waves, fault, line, route)
    places = seen.balance.places()
    is_short = (fault.duration_s or math.inf) * waves.frequency_hz < _LEAST_PHASOR_CYCLES
    if not places and not is_short:
        return None
    found, trace = estimates(waves, fault, line, model, None if is_short else places[0])
    if (best := found.get(TAKAGI) or found.get(DEA)) is None:
        return None
    pu = places[0] if places else best.pu
    allowances, warnings = _allowances(waves, fault, line, seen, pu)
    allowances += [
        _towards(best.pu, other, within.SECOND_PLACE) for other in places[1:] if 0 <= other <= 1
    ]
    if is_short:
        allowances.append(Allowance(_SHORT_FAULT, *[_SHORT_FAULT_PU + abs(pu - best.pu)] * 2))
    elif waves.record.cosine_filtered and _is_unsettled(fault, waves.frequency_hz):
        allowances.append(Allowance(_FILTER, _SHORT_FAULT_PU, _SHORT_FAULT_PU))
    location = replace(
        Location.within(line, ONE_ENDED, best.pu, allowances),
        resistance_ohm=best.resistance_ohm,
        radial_resistance_ohm=resistances(fault, model, line.share_of_reactance(best.pu))[1],
        estimates=tuple(found.values()),
        algorithm=best.method,
        trace=trace,
        warnings=tuple(warnings),
    )
    return _judged(location, fault)


def _is_unsettled(fault: Fault, frequency_hz: float) -> bool:
    """Whether it was measured while a report's filter still held some of the load."""
    return (fault.window_s[0] - fault.good_s[0]) * frequency_hz < _FILTER_CYCLES


def _seen(waves: Waves, fault: Fault, line: Line, route: Route) -> _Seen:
    """Sliding phasors where the fault allows them, and else those that it came with."""
    if slid := _sliding(waves, fault):
        during, before, windows = slid
        steps = steps_between(waves, fault.window_s[0], *fault.window_s)
        coupled = coupling(waves, line, fault.window_s[0], steps)
    else:
        during = windows = Terminal.steady(fault.phasors)
        before = None if fault.prefault is None else Terminal.steady(fault.prefault)
        coupled = None
    during, before = during.mean(), before and before.mean()
    source = line.known_far_source
    if waves.record.prefiltered:  # as the relay that made it takes it
        source = source or line.z1
    source = source or _like_the_near_source(route, fault, during, before)
    balance = Balance(
        route, fault.type, during, before, source, coupled.induced_v if coupled else 0
    )
    return _Seen(
        balance, windows[:: max(len(windows) // 8, 1)], coupled if balance.is_ground_loop else None
    )


def _sliding(waves: Waves, fault: Fault) -> tuple[Terminal, Terminal | None, Terminal] | None:
    """The windows of the fault's steadiest part, those before it, and those for its scatter."""
    (from_s, steady_s), cycle_s = fault.window_s, 1 / waves.frequency_hz
    to_s = max(min(fault.good_s[1], from_s + _SCATTER_CYCLES * cycle_s), steady_s)
    spans = [(from_s, steady_s), (from_s, to_s)]
    if fault.prefault is not None:
        if not fault.inception_s or fault.is_gradual or fault.onset != "new":
            return None
        first, last = (fault.inception_s - cycles * cycle_s for cycles in PREFAULT_CYCLES)
        spans.append((first, last))
    steps = steps_between(waves, from_s, spans[-1][0], to_s)
    if (whole := measure(waves, from_s, steps)) is None:
        return None
    parts = [steps_between(waves, from_s, *span) - steps[0] for span in spans]
    if min(map(len, parts)) < PER_CYCLE + 2:
        return None
    during, windows, *before = (whole[part[: -PER_CYCLE - 1]] for part in parts)
    return during, before[0] if before else None, windows


def _like_the_near_source(
    route: Route, fault: Fault, during: Terminal, before: Terminal | None
) -> complex:
    """As large as the line, at the angle of the source behind this end if that is a usual one."""
    change, row = during - before if before else during, 1 if fault.type == "ABC" else 2
    deg = float(np.angle(-change.v[row, 0] * change.i[row, 0].conjugate(), deg=True))
    deg = min(max(deg, within.SOURCE_DEG[0]), within.SOURCE_DEG[-1])
    return polar(abs(route.z1), deg)


def _allowances(
    waves: Waves, fault: Fault, line: Line, seen: _Seen, pu: float
) -> tuple[list[Allowance], list[str]]:
    balance, warnings = seen.balance, list[str]()
    signs = capacitor_signs(waves, fault, balance.route)
    is_known = line.known_far_source is not None
    found = [
        errors.instruments(balance),
        errors.line_data(balance),
        errors.ground_return(balance),
        errors.far_infeed(balance, is_known, signs.nearby or line.series_capacitor),
        errors.fault_path(balance),
        errors.scatter(balance, seen.windows),
    ]
    if fault.saturated or (fault.distortion > _DISTORTED and not signs.nearby):
        found.append(errors.saturation(balance, max(fault.distortion, _DISTORTED)))
    if signs.nearby or line.series_capacitor:
        found.append(errors.ringing(balance))
    for error, warning in _parallel(seen, line, pu):
        found.append(error)
        warnings += filter(None, [warning])
    allowances = [balance.allowance(cause, pu, less, more) for cause, less, more in found]
    allowances.append(Allowance(within.INSTRUMENTS, within.RESOLUTION_PU, within.RESOLUTION_PU))
    reads_behind = pu + math.hypot(*(each.farther_pu for each in allowances)) < 0
    if signs.in_loop or (line.series_capacitor and not signs.nearby) or reads_behind:
        allowances.append(Allowance(within.CAPACITOR, 0, within.MOST_COMPENSATION))
        warnings.append(
            "A series capacitor may lie between the VT and the fault, which is then farther than "
            "it seems. The range allows for that."
        )
    return allowances, warnings


def _parallel(seen: _Seen, line: Line, pu: float) -> Iterator[tuple[errors.Error, str]]:
    """Line data seldom says that there is no parallel circuit, so none is ruled out for a fault
    that it could have moved off the line."""
    if seen.coupling:
        guessed = (
            f"The parallel circuit's current, {seen.coupling.channel}, is allowed for with a "
            f"mutual impedance of {100 * within.MUTUAL_OVER_Z0:g} % of Z0, which is a guess. "
            "Enter the line's own to narrow the range."
        )
        error = errors.measured_parallel(seen.balance, seen.coupling.tolerance)
        yield error, "" if line.mutual_z0 else guessed
    elif seen.balance.is_ground_loop and line.parallel_circuit:
        warning = (
            "The parallel circuit's residual current is not in the record, so the range is wide."
        )
        yield errors.unmeasured_parallel(seen.balance, mutual_of(line)), warning
    elif seen.balance.is_ground_loop and 1.02 < pu < 1 + within.MOST_PARALLEL_PU:
        warning = (
            "If the line has a parallel circuit, the fault may still be on the line, near its end."
        )
        yield errors.unmeasured_parallel(seen.balance, mutual_of(line)), warning


def _towards(pu: float, other: float, cause: str) -> Allowance:
    margin = within.RESOLUTION_PU + abs(other - pu) * 1.1
    return Allowance(cause, margin * (other < pu), margin * (other > pu))


def _judged(location: Location, fault: Fault) -> Location | None:
    """Whether it is on the line. Beyond the far end, infeed makes it look farther than it is."""
    low, high = location.range_pu
    if (low <= 0 and high >= 1) or high < 0 or location.pu >= PLACES[-1]:
        return None
    low, pu = max(low, 0.0), max(location.pu, 0.0)
    warnings = location.warnings
    if min(high, 1) - low > _WIDE_PU:
        warnings += (f"The location's range is wide, mostly for {location.dominant}.",)
    if fault.direction == "unknown":
        on_line = None
    else:
        on_line = True if high < 1 else False if low > 1 else None
    return replace(
        location, pu=pu, range_pu=(min(low, 1.0), high), on_line=on_line, warnings=warnings
    )
