"""A-C-B rotation. The elements know only A-B-C, so they are given B and C exchanged.

Whatever names a phase is exchanged back on the way out.
"""

from dataclasses import replace

from app.dsp.signals import EXCHANGED_CHANNELS, EXCHANGED_TYPES
from app.protection.output import RelayOutput, Trip

_EXCHANGED_LOOPS = [0, 2, 1, 5, 4, 3]


def exchanged_back(output: RelayOutput) -> RelayOutput:
    return replace(
        output,
        samples=output.samples[EXCHANGED_CHANNELS],
        phasors=output.phasors[EXCHANGED_CHANNELS],
        impedances=output.impedances[_EXCHANGED_LOOPS],
        trip=output.trip and _trip(output.trip),
        earlier_trips=tuple(map(_trip, output.earlier_trips)),
    )


def _trip(trip: Trip) -> Trip:
    return replace(
        trip,
        fault_type=trip.fault_type and EXCHANGED_TYPES[trip.fault_type],
        phasors=trip.phasors and tuple(trip.phasors[row] for row in EXCHANGED_CHANNELS),
    )
