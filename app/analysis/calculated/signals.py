"""The channels that an expression can name, as primary values on one record's time axis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.calculated.expression import Channel, ExpressionError
from app.analysis.channels.assignment import Circuit, standard_unit, unit_factor
from app.analysis.probe import Probe
from app.analysis.ratings import UNRATED, Ratings
from app.analysis.sampling import resample
from app.dsp.signals import CHANNELS, Floats
from app.model.record import Record
from app.storage.toml import suggestion

FAR = "far."  # before one of CHANNELS, it names that of the line's other end


@dataclass(frozen=True, eq=False)
class Signal:
    values: Floats
    unit: str | None  # None for a bare number, which suits any unit; empty if it is unknown
    is_waveform: bool = True  # rather than a measurement over a cycle


@dataclass(frozen=True, eq=False)
class Signals:
    record: Record
    probe: Probe
    circuits: Sequence[Circuit] = ()  # all that were found, the assigned ones first
    ratings: Ratings = UNRATED
    far: "Signals | None" = None
    far_shift_s: float = 0.0  # from the far record's time to this one's

    def read(self, channel: Channel) -> Signal:
        """VA to IC are the assigned phases. Any other name is that of a channel in the record."""
        name = channel.name
        if not channel.is_quoted and name.upper() in CHANNELS:
            return self._phase(name.upper())
        if not channel.is_quoted and name.lower().startswith(FAR):
            return self._from_far(name[len(FAR) :])
        names = [each.name for each in self.record.analog]
        if name not in names:
            raise ExpressionError(
                f"There is no channel {name!r}.{suggestion(name, [*names, *CHANNELS])}"
            )
        return self._recorded(names.index(name))

    def _phase(self, name: str) -> Signal:
        values = self.probe.waveforms[CHANNELS.index(name)]
        if np.isnan(values).all():
            raise ExpressionError(f"No channel is assigned to {name}.")
        unit = "V" if name.startswith("V") else "A"
        assigned = next((c for c in self.circuits if c.unit.endswith(unit)), None)
        is_primary = assigned is None or assigned.is_primary(self.ratings)
        return Signal(values, unit if is_primary else _secondary(unit))

    def _from_far(self, name: str) -> Signal:
        if self.far is None:
            raise ExpressionError(f"{FAR}{name} needs the other end's record, aligned in time.")
        signal, own_s = self.far.read(Channel(name)), self.far.probe.time_s
        at_s = self.probe.time_s - self.far_shift_s
        inside = (at_s >= 0) & (at_s <= own_s[-1])
        values = np.full(len(at_s), np.nan)
        if inside.any():
            values[inside] = resample(own_s, signal.values, at_s[inside], self.probe.frequency_hz)
        return replace(signal, values=values)

    def _recorded(self, index: int) -> Signal:
        channel = self.record.analog[index]
        values, unit = channel.values.astype(float), standard_unit(channel.unit)
        if circuit := next((c for c in self.circuits if index in c.indexes), None):
            gain = abs(circuit.gain(self.ratings))
            unit, is_primary = circuit.unit, circuit.is_primary(self.ratings)
        elif unit:
            ratio = channel.primary / channel.secondary if channel.secondary else 1.0
            gain = unit_factor(unit) * (ratio if channel.is_secondary else 1)
            is_primary = not channel.is_secondary or ratio != 1
        else:
            return Signal(values, channel.unit)
        return Signal(values * gain, unit[-1] if is_primary else _secondary(unit[-1]))


def _secondary(unit: str) -> str:
    """Of values whose ratio is not known. They cannot be added to primary ones."""
    return f"{unit} sec"
