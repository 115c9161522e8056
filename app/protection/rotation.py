"""A-C-B rotation. The elements know only A-B-C, so they are given B and C exchanged.

Whatever names a phase is exchanged back on the way out.
"""

from dataclasses import replace

from app.dsp.signals import FAULT_TYPES
from app.protection.output import RelayOutput, Trip

EXCHANGED_CHANNELS = [0, 2, 1, 3, 5, 4]
_EXCHANGED_LOOPS = [0, 2, 1, 5, 4, 3]
_EXCHANGED_TYPES = {
    name: other
    for name in FAULT_TYPES
    for other in FAULT_TYPES
    if set(other) == set(name.translate(str.maketrans("BC", "CB")))
}


def exchanged_type(fault_type: str) -> str:
    return _EXCHANGED_TYPES.get(fault_type, fault_type)


def exchanged_back(output: RelayOutput) -> RelayOutput:
    return replace(
        output,
        samples=output.samples[EXCHANGED_CHANNELS],
        phasors=output.phasors[EXCHANGED_CHANNELS],
        impedances=output.impedances[_EXCHANGED_LOOPS],
        trip=output.trip and _trip(output.trip),
    )


def _trip(trip: Trip) -> Trip:
    return replace(
        trip,
        fault_type=trip.fault_type and exchanged_type(trip.fault_type),
        phasors=trip.phasors and tuple(trip.phasors[row] for row in EXCHANGED_CHANNELS),
    )
