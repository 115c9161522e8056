"""Showing a relay an impedance, and what its zones should make of it."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from app.dsp.sequence import A
from app.dsp.signals import Bools, Complexes
from app.grid.injection import InjectionSetup
from app.grid.scenario import Scenario
from app.grid.sequencer import phasor_values
from app.model.zone import Circle, Zone, covers
from app.protection.characteristics import is_load
from app.protection.settings.group import Settings
from app.studies.bench.case import LONGEST_SHOT_S, Window
from app.studies.bench.expectation import Expectation, measures

PREFAULT_S = 0.15
ANGLE_TOLERANCE_DEG = 3

MOST_CURRENT_PU = 20


def is_ground(fault_type: str) -> bool:
    return len(fault_type) == 2 and fault_type.endswith("G")


def loops_name(ground: bool) -> str:
    return "ground" if ground else "phase"


def injection(z: complex, fault_type: str, settings: Settings, turning: bool = False) -> Scenario:
    """From no load, a step to the phasors that show `z` to the faulted loops.

    The voltage keeps its angle, so that a polarised mho shows its steady circle. It divides as if
    the source were as strong as the line. The step comes at a zero of the current.

    If `turning`, the source has the system's angle instead. A polarised top needs that, as it
    droops for a source that is more resistive than the line.
    """
    system, size = settings.system, max(abs(z), 1e-6)
    healthy = system.nominal_v * np.array(
        [1, A, A * A] if system.rotation == "acb" else [1, A * A, A]
    )
    faulted = np.array([phase in fault_type for phase in "ABC"])
    source_ohm = max(settings.line.z1_ohm, system.nominal_v / system.nominal_a / MOST_CURRENT_PU)
    grounded = fault_type.endswith("G")
    drive = (healthy - (0 if grounded else healthy[faulted].mean())) * faulted
    z, line = cmath.rect(size, cmath.phase(z)), settings.line
    angle = cmath.phase(z)
    if turning:
        angle = math.radians(max(line.z1_deg, line.far_source_deg))
        angle -= cmath.phase(1 + line.k0) * is_ground(fault_type)
    source = cmath.rect(source_ohm, angle)
    currents = drive / (source + z)
    voltages = healthy - currents * source
    if grounded:
        k0 = settings.line.k0
        currents -= faulted * k0 * currents.sum() / (1 + k0 * faulted.sum())
    currents = settings.loops.with_charging(voltages, currents)
    values = InjectionSetup.inherited(settings) | {f"injection.i{p}_a": 0.0 for p in "abc"}
    values["fault.at_s"] = PREFAULT_S
    values["fault.inception_deg"] = float(-np.angle(currents[faulted][0], deg=True) % 180)
    state = phasor_values([*voltages, *currents]) | {"duration_s": LONGEST_SHOT_S + 1}
    return Scenario(values, "injection", {"state": [state]})


def head(zone: Zone) -> complex:
    """The reach point. Where the settings name none, the farthest point of the outline."""
    if zone.reach_ohm and zone.angle_deg is not None:
        sign = -1 if zone.direction == "reverse" else 1
        return cmath.rect(sign * zone.reach_ohm, math.radians(zone.angle_deg))
    return complex(max(zone.outline, key=abs))


def has_polarised_top(zone: Zone) -> bool:
    return zone.number == 1 and zone.direction == "forward" and not isinstance(zone.figure, Circle)


def shot_at(z: complex, fault_type: str, expect: Expectation) -> Scenario:
    polarised = (zone for zone in expect.zones if has_polarised_top(zone))
    turning = any(holds(zone, np.array(z), fault_type, expect).any() for zone in polarised)
    return injection(z, fault_type, expect.settings, turning)


def around(z: Complexes | complex, expect: Expectation) -> Complexes:
    """Along a new last axis, the impedances that are within the tolerance of each."""
    share = expect.tolerance.reach_pct / 100
    turns = np.exp(1j * np.radians(ANGLE_TOLERANCE_DEG) * np.array([-1, 0, 1]))
    spread = np.outer([1 / (1 + share), 1, 1 / (1 - share)], turns).ravel()
    return np.asarray(np.multiply.outer(z, spread), complex)


def taken_for_load(z: Complexes, fault_type: str, expect: Expectation) -> Bools:
    distance, blocked = expect.settings.distance, np.zeros(z.shape, bool)
    if fault_type == "ABC":
        blocked |= is_load(distance, z) & distance.load_encroachment
        for area in expect.relay.areas:
            blocked |= covers(area.figure, z)
    return blocked


def holds(zone: Zone, z: Complexes, fault_type: str, expect: Expectation) -> Bools:
    """Along a new last axis, for each kind of loop that may measure this fault.

    A fault from two phases to ground may be measured by its ground loops or by its phase loop.
    """
    free = ~taken_for_load(z, fault_type, expect)
    inside = [
        covers(zone.figure, z * expect.scale(zone, ground)) & measures(zone, ground) & free
        for ground in sorted({is_ground(fault_type), fault_type.endswith("G")})
    ]
    return np.stack(inside, axis=-1)


def zone_window(
    z: complex, fault_type: str, expect: Expectation, zones: Sequence[Zone] | None = None
) -> Window:
    """Within the tolerance of a boundary, either side's answer will do.

    A zone whose delay is unknown may trip at any time. So may one that the settings leave in doubt,
    after its delay.
    """
    near = around(z, expect)
    tripping = [zone for zone in zones or expect.zones if zone.trips is not False]
    inside = [(zone, holds(zone, near, fault_type, expect)) for zone in tripping]
    soonest_s = np.full((*near.shape, 1), math.inf)
    for zone, held in inside:
        if zone.trips and zone.delay_s is not None:
            soonest_s = np.minimum(soonest_s, np.where(held, zone.delay_s, math.inf))
    surely_s = float(soonest_s.max())
    may = [zone for zone, held in inside if held.any() and (zone.delay_s or 0) <= surely_s]
    longest_s = expect.latest_s(max((zone.delay_s or 0 for zone in expect.zones), default=0))
    return Window(
        list(dict.fromkeys(zone.label for zone in may)),
        expect.earliest_s(min((zone.delay_s or 0 for zone in may), default=0)),
        expect.latest_s(surely_s),
        min(longest_s + 2 * expect.cycle_s, LONGEST_SHOT_S),
    )


def agree(theirs: Window, ours: Window) -> bool:
    """Whether whatever our model may do is what the other relay may do."""
    in_time = theirs.earliest_s <= ours.earliest_s or not ours.elements
    return (
        set(ours.elements) <= set(theirs.elements) and in_time and ours.latest_s <= theirs.latest_s
    )
