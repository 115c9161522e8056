"""The conditions of the type test. Each builds a seeded case, and says what is right.

A misoperation is any breach of that. All count as avoidable: what no distance relay can do is left
out here, by the plant's data. docs/validation.md gives the results beyond two of these limits.

- a fault between 65 % of the line and the far bus, where errors of the line's data, of the
  transformers and from a parallel circuit decide whether zone 1 sees it;
- an inside fault whose resistance or arc can carry it out of zone 1;
- a parallel circuit out and earthed, unless the ground reach is cut as the advice says;
- an inverter behind more than 100 km, whose charging can raise the voltage past 1.25 pu;
- three blown fuses with under 2 % of the CT's rating flowing, which is a dead line to the relay.
"""

import math

import numpy as np

from tests.emt import End, solver
from tests.protection.type_test.plant import (
    GROUND_FAULTS,
    NO_TRIP,
    NO_ZONE_1,
    PHASE_FAULTS,
    SOLVER_STEPS,
    TWO_TO_GROUND,
    DoubleCircuit,
    Right,
    add_inverter,
)

INSIDE = (0.03, 0.65)
OUTSIDE = ("behind", "beyond")
CONDITIONS = {}


def condition(name):
    return lambda function: CONDITIONS.setdefault(name, function)


def zone_1(start, cycles):
    return Right(raised="Z1_TRIP", after=start, by=start + cycles)


def inside_or_outside(case, cycles, **plant):
    """Half are on the line, where zone 1 must trip in time."""
    case.build(case.uniform(*INSIDE), **plant)
    if case.pick([True, False]):
        return zone_1(case.fault("line"), cycles)
    case.fault(case.pick(OUTSIDE), lasting=case.uniform(3, 6))
    return NO_TRIP


def quadrilaterals(case):
    reach_ohm = 0.8 * case.line_ohm
    case.changes |= {f"zone{number}.shape": "quadrilateral" for number in (1, 2, 3)}
    case.changes |= {"zone1.resistive_ohm": reach_ohm, "zone1.ground_resistive_ohm": 2 * reach_ohm}


@condition("1 Inverter behind, phase fault inside")
def inverter_phase_fault(case):
    add_inverter(case, case.uniform(*INSIDE))
    kind = case.pick([*PHASE_FAULTS, *PHASE_FAULTS, "ABC"])
    return zone_1(case.fault("line", kind, case.uniform(0, 0.01) * case.line_ohm), 4)


@condition("1 Inverter behind, ground or outside fault")
def inverter_other_fault(case):
    add_inverter(case, case.uniform(*INSIDE))
    if case.pick([True, False]):
        return zone_1(case.fault("line", case.pick(GROUND_FAULTS + TWO_TO_GROUND)), 4)
    case.fault(case.pick(OUTSIDE), lasting=case.uniform(3, 6))
    return NO_TRIP


@condition("2 Quadrilateral, export, resistive far-bus fault")
def quadrilateral_on_export(case):
    case.with_system(load_pu=case.uniform(0.4, 1))
    quadrilaterals(case)
    case.build()
    kind = case.pick([*GROUND_FAULTS, *GROUND_FAULTS, *PHASE_FAULTS, "ABC"])
    case.fault("beyond", kind, case.uniform(0.05, 1) * case.line_ohm)
    return NO_ZONE_1


@condition("2 Quadrilateral, resistive fault inside")
def quadrilateral_inside(case):
    case.with_system(near_sir=case.uniform(0.2, 1), far_sir=case.uniform(0.5, 3))
    quadrilaterals(case)
    case.build(case.uniform(0.05, 0.5))
    return zone_1(case.fault("line", ohm=case.uniform(0, 0.25) * case.line_ohm), 3)


def swing(case):
    """The far source slips, from rest. Returns when it has turned to between 60° and 300°."""
    case.with_system(load_pu=0.3, near_sir=case.uniform(0.2, 1), far_sir=case.uniform(0.2, 1))
    slip_hz, start_s, ramp_s = case.uniform(0.7, 3), case.seconds(case.start), 0.1

    def shift(time_s):
        since_s = np.maximum(time_s - start_s, 0)
        return -2 * np.pi * slip_hz * (since_s + ramp_s * np.expm1(-since_s / ramp_s))

    case.build(case.uniform(*INSIDE), far=End(shift=shift))
    degrees, times_s = case.uniform(60, 300), start_s + np.arange(0, 2, 0.001)
    at_s = np.interp(degrees - case.system.load_deg, -np.degrees(shift(times_s)), times_s)
    case.story.append(f"slip {slip_hz:.1f} Hz, at {degrees:.0f}°")
    return (at_s - start_s) * case.system.hz


@condition("3 Outside fault during a swing")
def outside_fault_in_a_swing(case):
    after = swing(case)
    case.fault(case.pick(["beyond", *OUTSIDE]), after=after, lasting=case.uniform(3, 6))
    return NO_TRIP


@condition("3 Inside fault during a swing")
def inside_fault_in_a_swing(case):
    after = swing(case)
    start = case.fault("line", after=after, lasting=12)
    return zone_1(start, 12)


def two_faults(case, first, second):
    case.build(case.uniform(*INSIDE))
    one, other = case.random.permutation(GROUND_FAULTS)[:2].tolist()
    case.fault(first, one, case.uniform(0, 0.02) * case.line_ohm)
    return case.fault(second, other, case.uniform(0, 0.02) * case.line_ohm, case.uniform(0.5, 3))


@condition("4 Cross-country, outside and then inside")
def cross_country(case):
    return zone_1(two_faults(case, case.pick(OUTSIDE), "line"), 3)


@condition("4 Cross-country, both outside")
def cross_country_outside(case):
    if case.pick([True, False]):
        quadrilaterals(case)
    two_faults(case, case.pick(OUTSIDE), case.pick(OUTSIDE))
    return NO_ZONE_1


@condition("5 One bad sample in a far-bus fault")
def bad_sample(case):
    case.build()
    kind = case.pick([*GROUND_FAULTS, *PHASE_FAULTS, "ABC"])
    at = case.fault("beyond", kind) + case.pick([0.7, 0.7, 4]) * case.uniform(0, 1)
    row = 3 + "ABC".index(case.pick(kind.replace("G", "")))
    fault_a = case.system.peak_v / ((1 + case.system.near_sir) * case.line_ohm)
    amperes = case.pick([-1, 1]) * fault_a * 10 ** case.uniform(-0.3, 1.3)
    case.story.append(f"{amperes:.0f} A on row {row} at {at:.2f}")

    def in_the_converter(samples, per_cycle):
        samples[row, round(at * per_cycle)] += amperes

    def in_a_record(rows):
        """Of 32 samples a cycle, which is replayed through the relay's filter."""
        rows[row] += amperes * np.maximum(1 - abs(np.arange(rows.shape[1]) / 12 - at * 32), 0)
        return rows

    if case.pick([True, False]):
        case.converter = in_the_converter
    else:
        case.transducers.append(in_a_record)
    return NO_ZONE_1


@condition("6 Two phases to ground at the far bus")
def two_phases_to_ground(case):
    if case.pick([True, True, False]):
        quadrilaterals(case)
    case.build()
    case.fault("beyond", case.pick(TWO_TO_GROUND), 10 ** case.uniform(-1.5, 0.3) * case.line_ohm)
    return NO_ZONE_1


@condition("7 Fault behind, with CT saturation")
def saturation_behind(case):
    circuit, system = case.build(), case.system
    case.fault("behind", case.pick(["ABC", "ABC", None]), lasting=case.uniform(3, 6))
    limit_a = case.uniform(1.5, 6) * system.peak_v / ((1 + system.far_sir) * case.line_ohm)
    remanence = case.random.uniform(-0.6, 0.6, 3)

    def saturating(rows):
        for row, flux in zip(rows[3:], remanence, strict=True):
            row[:] = solver().ct(row, circuit.dt, circuit.ws, limit_a, flux)
        return rows

    case.transducers.append(saturating)
    return NO_TRIP


@condition("8 Blown fuses at light load, then an outside fault")
def blown_fuses(case):
    rated_a = case.settings().system.nominal_a
    rated_mva = math.sqrt(3) * case.system.kv * rated_a / 1000
    case.with_system(
        load_pu=case.pick([-1, 1]) * case.uniform(0.03, 0.12) * rated_mva / case.rating_mva
    )
    case.build()
    case.changes["distance.least_current_a"] = 0.1 * rated_a
    case.has_52a, fuses = case.pick([True, False]), case.pick([[0, 1, 2], [0, 1, 2], [1], [0, 2]])
    case.fault(case.pick(OUTSIDE), after=case.uniform(3, 12), lasting=4)
    case.story.append(f"fuses {fuses}")

    def blown(rows):
        rows[fuses, round(case.start * SOLVER_STEPS) :] = 0
        return rows

    case.transducers.append(blown)
    return NO_TRIP


@condition("9 A 51 or 59 trip on load")
def trip_on_load(case):
    case.with_system(load_pu=case.pick([-1, 1]) * case.uniform(0.5, 1))
    case.build()
    total_ohm = (case.system.near_sir + 1 + case.system.far_sir) * case.line_ohm
    load_a = case.system.peak_v / math.sqrt(2) * abs(math.radians(case.system.load_deg)) / total_ohm
    case.end = 40
    if case.pick([True, False]):
        timing = {"enabled": True, "pickup_a": load_a / 4, "time_dial": 0.05}
        case.changes |= {f"time_overcurrent.{key}": value for key, value in timing.items()}
    else:
        case.changes |= {"overvoltage.enabled": True}

        def swell(rows):
            rows[:, round(case.start * SOLVER_STEPS) :] *= 1.45
            return rows

        case.transducers.append(swell)
    return Right(raised="TRIP", unnamed=True)


@condition("Untransposed line")
def untransposed(case):
    case.with_system(transposed=False)
    return inside_or_outside(case, 3)


@condition("Parallel line, in service or earthed")
def parallel_line(case):
    earthed = case.pick([True, False])
    case.build(case.uniform(0.03, 0.5), DoubleCircuit, earthed=earthed)
    if earthed:
        case.changes["zone1.ground_reach_ohm"] = 0.65 * case.line_ohm
    if case.pick([True, False]):
        return zone_1(case.fault("line"), 3)
    case.fault("beyond" if earthed else case.pick([*OUTSIDE, "parallel"]), lasting=5)
    return NO_TRIP


@condition("Current reversal")
def current_reversal(case):
    """The parallel line's far breaker opens first, and its near one some cycles later."""
    far = case.start + case.uniform(2, 3.5)
    opens_s = case.seconds(far + case.uniform(1.5, 5)), case.seconds(far)
    case.build(case.uniform(0.7, 0.97), DoubleCircuit, opens_s=opens_s)
    case.fault("parallel", lasting=10)
    return NO_TRIP


@condition("Arcing fault")
def arcing(case):
    """An arc of constant voltage, 2 % to 5 % of the phase's peak, which lengthens as it burns."""
    circuit, inside = case.build(case.uniform(0.03, 0.5)), case.pick([True, False])
    start_s, volts = case.seconds(case.start), case.uniform(0.02, 0.05) * case.system.peak_v
    nodes = case.plant.point if inside else case.plant.buses[case.pick([0, 1])]
    one, other = case.random.permutation(nodes)[:2].tolist()
    law = solver().clamp(lambda time_s: volts * (1 + 3 * (time_s - start_s)))
    circuit.nonlinear([one], case.pick([None, [other]]), law, start_s)
    case.story.append(f"arc at {case.position_pu:.2f}" if inside else "arc on a bus")
    return zone_1(case.start, 3) if inside else NO_TRIP


@condition("CVT, SIR 3 to 30")
def capacitive_vt(case):
    case.with_system(near_sir=3 * 10 ** case.uniform(0, 1), km=min(case.system.km, 80))
    right, active = inside_or_outside(case, 6), case.pick([True, False])
    circuit = case.plant.circuit
    case.transducers.append(
        lambda rows: np.vstack([solver().cvt(rows[:3], circuit.dt, circuit.ws, active), rows[3:]])
    )
    return right


@condition("Open pole at the far end")
def open_pole(case):
    opens_s, pole = [None] * 3, case.pick(range(3))
    opens_s[pole] = case.seconds(case.start)
    case.build(case.uniform(*INSIDE), far=End(opens_s=tuple(opens_s)))
    case.story.append(f"pole {'ABC'[pole]} open")
    place, after = case.pick(["line", "line", "behind", None]), case.uniform(4, 10)
    case.end += 10
    if place == "line":
        return zone_1(case.fault(place, after=after), 4)
    if place:
        case.fault(place, after=after, lasting=4)
    return NO_TRIP


@condition("Transformer inrush at either bus")
def inrush(case):
    circuit, system = case.build(), case.system
    air_ohm = case.uniform(0.25, 0.5) * system.kv**2 / (case.uniform(0.3, 1) * case.rating_mva)
    residual = case.random.permutation([0, 1, -1]) * case.uniform(0, 0.8)
    law = solver().core(circuit.dt, circuit.ws, system.peak_v, air_ohm, residual)
    circuit.nonlinear(case.plant.buses[case.pick([0, 1, 1])], None, law, case.seconds(case.start))
    case.end += 20
    return NO_TRIP


@condition("Off nominal by up to 3 Hz")
def off_nominal(case):
    case.with_system(off_nominal_hz=case.pick([-1, 1]) * case.uniform(0.5, 3))
    case.start += 6  # the relay has by then measured the frequency
    return inside_or_outside(case, 3)
