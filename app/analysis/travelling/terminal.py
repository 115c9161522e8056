"""What one end's record shows: its wave channels and their fronts."""

from dataclasses import dataclass

import numpy as np

from app.analysis.travelling.channels import Phases, wave_phases
from app.analysis.travelling.header import Header, read_header
from app.dsp.fronts import Front, find_fronts
from app.errors import MhoscopeError
from app.model.record import Record

_DEAD = 0.03  # of the liveliest phase; in a ground fault, coupling gives a healthy phase far more


class NoLocationError(MhoscopeError):
    """Why travelling waves give no place, as a sentence."""


@dataclass(frozen=True, eq=False)
class Terminal:
    name: str
    record: Record
    rate_hz: float
    header: Header
    phases: Phases
    fronts: tuple[Front, ...]  # the first strong one is the last of these

    @property
    def main(self) -> Front:
        return self.fronts[-1]

    def span(self, from_s: float, to_s: float) -> slice:
        return slice(max(round(from_s * self.rate_hz), 0), max(round(to_s * self.rate_hz), 0))

    @property
    def warnings(self) -> list[str]:
        channels = self.phases.channels
        swings = [np.ptp(channel.limits or 0.0) for channel in channels]
        return [
            f"{channel.name} at {self.name} shows almost no wave, and may be dead."
            for channel, swing in zip(channels, swings, strict=True)
            if swing < _DEAD * max(swings)
        ]


def find_terminal(record: Record, name: str) -> Terminal:
    """Currents are preferred, since a CT passes a front better than a voltage transformer does."""
    sets = wave_phases(record)
    if not sets:
        raise NoLocationError(f"The record of {name} has no three phases of wave channels.")
    if record.rate_hz is None:
        raise NoLocationError(f"The samples of {name} are not evenly spaced.")
    for is_current in (True, False):
        kind = [phases for phases in sets if phases.is_current == is_current]
        found = [(p, fronts) for p in kind if (fronts := find_fronts(p.between(), record.rate_hz))]
        if found:
            phases, fronts = max(found, key=lambda each: each[1][-1].strength)
            return Terminal(name, record, record.rate_hz, read_header(record.notes), phases, fronts)
    raise NoLocationError(f"No first front stands out of the noise at {name}.")
