"""What the relay engine returns for a block of samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from app.dsp.signals import Bools, Complexes, Floats
from app.dsp.streaming import Array
from app.protection.logic.terms import CLOSE, SEND


@dataclass(frozen=True)
class Event:
    """A status bit changed."""

    sample: int
    name: str
    state: bool


@dataclass(frozen=True)
class Trip:
    """The latched trip. Its type and location are refined until two cycles after it."""

    sample: int
    by: str  # the element that tripped first, by the name of its pickup bit: "Z1", "51", "OST"
    fault_type: str | None = None
    location_pu: float | None = None
    phasors: tuple[complex, ...] | None = None  # of the fault, as CHANNELS


@dataclass(frozen=True, eq=False)
class RelayOutput:
    """Arrays have one column for each sample of the block, in primary SI units."""

    first_sample: int
    samples: Floats  # rows as CHANNELS
    phasors: Complexes  # rows as CHANNELS; RMS, against a nominal-frequency cosine at sample 0
    frequency_hz: Floats  # NaN while it cannot be measured
    impedances: Complexes  # rows as LOOPS; NaN where there is too little current
    status: Mapping[str, Bools]  # the bits of the elements that are on
    traces: Mapping[str, Floats]  # the elements' own quantities, such as a timer's progress
    events: tuple[Event, ...]
    trip: Trip | None  # as latched at the end of the block
    logic: Mapping[str, Bools] = field(default_factory=dict)  # the result of each equation
    earlier_trips: tuple[Trip, ...] = ()  # that a new trip replaced in this block, as in reclosing

    @property
    def trips(self) -> tuple[Trip, ...]:
        return (*self.earlier_trips, self.trip) if self.trip else self.earlier_trips

    @property
    def close(self) -> Bools:
        return self.logic.get(CLOSE, np.zeros(self.count, bool))

    @property
    def send(self) -> Bools:
        return self.logic.get(SEND, np.zeros(self.count, bool))

    @property
    def count(self) -> int:
        return int(self.samples.shape[1])


def join(outputs: Sequence[RelayOutput]) -> RelayOutput:
    """Consecutive blocks as one. Where an element was off, its bits are low and its traces NaN."""
    if len(outputs) == 1:
        return outputs[0]

    def by_name(blocks: list[Mapping[str, Array]], absent: float) -> dict[str, Array]:
        names = dict.fromkeys(name for block in blocks for name in block)
        return {
            name: np.concatenate(
                [
                    block[name] if name in block else np.full(output.count, absent)
                    for block, output in zip(blocks, outputs, strict=True)
                ]
            )
            for name in names
        }

    return RelayOutput(
        first_sample=outputs[0].first_sample,
        samples=np.concatenate([output.samples for output in outputs], axis=1),
        phasors=np.concatenate([output.phasors for output in outputs], axis=1),
        frequency_hz=np.concatenate([output.frequency_hz for output in outputs]),
        impedances=np.concatenate([output.impedances for output in outputs], axis=1),
        status=by_name([output.status for output in outputs], False),
        traces=by_name([output.traces for output in outputs], np.nan),
        events=tuple(event for output in outputs for event in output.events),
        trip=outputs[-1].trip,
        logic=by_name([output.logic for output in outputs], False),
        earlier_trips=tuple(trip for output in outputs for trip in output.earlier_trips),
    )
