"""What a record's channels hold, as far as is needed to guess which they are."""

from functools import cache

import numpy as np

from app.analysis.channels import physics
from app.analysis.channels.assignment import Circuit, Indexes
from app.analysis.channels.names import (
    NamedSet,
)
from app.analysis.channels.scales import Level
from app.analysis.sampling import survey
from app.dsp.signals import Complexes
from app.model.record import AnalogChannel, Record

_ALIVE = 0.3  # of a circuit's greatest value
_NOISE_COUNTS = 16  # of the converter; an unwired input stays within them


class Survey:
    """`of` gives one channel's phasors through the record. Each channel is measured only once."""

    def __init__(self, record: Record, frequency_hz: float) -> None:
        self.record = record
        self.of = cache(lambda index: survey(record, index, frequency_hz))

    def channels(self, indexes: Indexes) -> list[AnalogChannel]:
        return [self.record.analog[n] for n in indexes if n is not None]

    def phasors(self, indexes: Indexes) -> Complexes:
        return np.array([self.of(n) for n in indexes if n is not None] or [np.zeros(1, complex)])

    def level(self, each: Circuit | NamedSet) -> Level:
        sizes = np.abs(self.phasors(each.indexes)).max(axis=0)
        return Level(float(sizes[np.argmax(sizes > _ALIVE * sizes.max())]), float(sizes.max()))

    def is_balanced(self, indexes: Indexes) -> bool:
        return physics.is_balanced(self.phasors(indexes))

    def is_signal(self, circuit: Circuit) -> bool:
        channels = self.channels(circuit.indexes)
        peak = max((abs(limit) for c in channels for limit in c.limits or ()), default=0)
        count = max((abs(c.scaling[0]) for c in channels if c.scaling), default=0)
        return peak > _NOISE_COUNTS * count and physics.is_periodic(self.phasors(circuit.indexes))
