"""The type and location of the fault that the relay tripped for."""

from dataclasses import dataclass, replace

import numpy as np

from app.dsp.fault_type import fault_type
from app.dsp.location import takagi_location
from app.dsp.phasors import fitted_phasors, rotation
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats
from app.protection.element import ZONES
from app.protection.output import Trip
from app.protection.settings.group import Settings

LONGEST_CYCLES = 5  # of the window

_IN_STEP_CYCLES = 6  # after this, machines and angles have moved on from their pre-fault state
_INTERRUPTED = 0.04  # of a current's peak
_UNHEALTHY = 0.2  # zero or negative sequence over V1
_DIPPED_PU = 0.8  # no load pulls a phase below this
_LOCATIONS_PU = (-3, 5)  # further off, a location is not believed
_LEAST_CYCLES = 0.8  # of fault, for phasors to be fitted
_LEAST_CHANGE_SHARE = 0.1  # of the minimum current, for a change to show the fault's type
_FAULTED_SHARE = 1 / 3  # of the highest phase's peak
_FILTER_SAMPLES = 3  # over which the anti-alias filter rounds the end of a current
_BALANCED_V, _BALANCED_I = 0.02, 0.1  # zero or negative sequence, over positive


@dataclass(frozen=True, eq=False)
class Prefault:
    sample: int
    phasors: Complexes
    frequency_pu: float
    first_type: str | None = None  # of the fault, as it was soon after its last onset

    @property
    def is_healthy(self) -> bool:
        v0, v1, v2 = np.abs(to_sequence(self.phasors[:3]))
        return bool(max(v0, v2) <= _UNHEALTHY * v1)

    def at(self, sample: int, per_cycle: int) -> Complexes:
        """The phasors as they would be by then, with no fault."""
        turns = (self.frequency_pu - 1) * (sample - self.sample) / per_cycle
        phasors: Complexes = self.phasors * np.exp(2j * np.pi * turns)
        return phasors

    def type_of(self, fault: Complexes, sample: int, settings: Settings) -> str | None:
        before = self.at(sample, settings.measurement.samples_per_cycle)
        return fault_type(before, fault, settings.distance.least_current_a * _LEAST_CHANGE_SHARE)


def diagnose(
    trip: Trip,
    samples: Floats,
    first: int,
    frequency_pu: float,
    prefault: Prefault | None,
    settings: Settings,
) -> Trip:
    """Fill in the trip from `samples` of the fault, which begin at sample `first`.

    They may run on past the breaker's opening. With under a cycle of fault, nothing is added.
    """
    per_cycle = settings.measurement.samples_per_cycle
    count = _until_interrupted(samples, per_cycle, settings.distance.least_current_a)
    if count < _LEAST_CYCLES * per_cycle:
        return trip
    prefault = prefault if prefault and prefault.is_healthy else None
    in_step = prefault is not None and first - prefault.sample < _IN_STEP_CYCLES * per_cycle
    if prefault is not None and in_step:
        frequency_pu = prefault.frequency_pu
    fault = fitted_phasors(samples[:, :count], per_cycle / frequency_pu)
    fault = fault * rotation(first, 1, per_cycle)[0]
    if not _shows_fault(fault, trip.by, settings):
        return replace(trip, fault_type=None, location_pu=None, phasors=tuple(fault.tolist()))
    before = kind = None
    if prefault is not None:
        before = prefault.at(first, per_cycle)
        if in_step:
            kind = prefault.type_of(fault, first, settings)
        elif prefault.first_type != "ABC" and not _is_balanced(fault):
            kind = prefault.first_type
    kind = kind or fault_type(None, fault)
    location = None
    if kind and settings.distance.enabled:
        line = settings.line.model(settings.system.frequency_hz, frequency_pu)
        location = takagi_location(before, fault, kind, line)
    if location is not None and not _LOCATIONS_PU[0] < location < _LOCATIONS_PU[1]:
        location = None
    return replace(trip, fault_type=kind, location_pu=location, phasors=tuple(fault.tolist()))


def _until_interrupted(samples: Floats, per_cycle: int, least_a: float) -> int:
    """How many samples precede the end of a fault current, which stays near zero from then on.

    An offset current is near zero for a sixth of a cycle at most, and a saturated CT's returns.
    """
    count, quarter = samples.shape[1], per_cycle // 4
    if count <= quarter:
        return 0
    sizes = np.abs(samples[3:])
    peaks = sizes.max(axis=1)
    # A current that stops within half a cycle was load, shed as the fault began.
    lasting = sizes[:, min(per_cycle // 2, count - 1) :].max(axis=1) > _INTERRUPTED * peaks
    faulted = (peaks > max(peaks.max() * _FAULTED_SHARE, least_a)) & (
        lasting | (peaks == peaks.max())
    )
    ahead = np.maximum.accumulate(sizes[faulted, ::-1], axis=1)[:, ::-1]
    stopped = (ahead < _INTERRUPTED * peaks[faulted, None]).any(axis=0)
    first_stop = int(stopped.argmax()) if stopped.any() else count
    return min(first_stop, count - quarter) - _FILTER_SAMPLES


def _shows_fault(phasors: Complexes, by: str, settings: Settings) -> bool:
    """Load, or too high a voltage, can trip an element with no fault anywhere."""
    volts, (i0, i1, i2) = np.abs(phasors[:3]), to_sequence(phasors[3:])
    if volts.min() < _DIPPED_PU * settings.system.nominal_v:
        return True
    least_a = settings.distance.least_current_a * _LEAST_CHANGE_SHARE
    if max(abs(i0), abs(i2)) > max(_BALANCED_I * abs(i1), least_a):
        return True
    if abs(i1) < least_a:
        return False
    z = complex(to_sequence(phasors[:3])[1] / i1)
    if by in ZONES and abs(z) < settings.distance.load_ohm:
        return True
    is_reactive = abs(z.imag) > abs(z.real)
    return (
        is_reactive
        and abs(z) < max(settings.distance.load_ohm, _LOCATIONS_PU[1] * settings.line.z1_ohm)
        and volts.min() < settings.system.nominal_v
    )


def _is_balanced(phasors: Complexes) -> bool:
    v, i = np.abs(to_sequence(phasors[:3])), np.abs(to_sequence(phasors[3:]))
    return bool(max(v[0], v[2]) <= _BALANCED_V * v[1] and max(i[0], i[2]) <= _BALANCED_I * i[1])
