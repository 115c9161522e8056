"""Which of a record's channels are VA to IC, and how they become primary volts and amperes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from app.analysis.ratings import UNRATED, Ratings
from app.analysis.sampling import resample
from app.dsp.signals import CHANNELS, Floats
from app.model.record import AnalogChannel, Record

UNITS = {"V": ("V", "kV", "mV"), "I": ("A", "kA", "mA")}

Indexes = tuple[int | None, int | None, int | None]

_PREFIXES = {"k": 1e3, "m": 1e-3}
_QUALIFIER = re.compile(r"(peak|pk|ac|sec(ondary)?|pri(m|mary)?|втор|перв)$")
_SPELLINGS = {
    "V": ("v", "volt", "volts", "voltage", "в", "b", "伏"),
    "A": ("a", "amp", "amps", "ampere", "amperes", "а", "安"),
}


def standard_unit(text: str) -> str:
    """One of UNITS for a unit as a file spells it, or an empty string.

    Of a pair such as V/kV, the first is that of the samples and the second that of the primary.
    """
    first, slash, second = text.partition("/")
    if slash and "/" not in second:
        unit = standard_unit(first)
        return unit if unit[-1:] == standard_unit(second)[-1:] else ""
    word = _QUALIFIER.sub("", "".join(filter(str.isalpha, text.lower())))
    for prefix, spellings in (("", [""]), ("k", ["k", "к", "kilo"]), ("m", ["m", "м", "milli"])):
        for unit, names in _SPELLINGS.items():
            if any(word == start + name for start in spellings for name in names):
                return prefix + unit
    return ""


def unit_factor(unit: str) -> float:
    return _PREFIXES.get(unit[:-1], 1.0)


@dataclass(frozen=True)
class Circuit:
    """The three phases of one voltage or current."""

    label: str
    indexes: Indexes  # among the analog channels
    unit: str
    is_secondary: bool = False
    ratio: float | None = None  # of its transformers; None to take the settings'
    line_to_line: bool = False  # the channels are AB, BC and CA, of which two are enough
    inverted: bool = False
    two_cts: bool = False  # the phase with no channel is minus the sum of the others
    is_residual: bool = False  # the one channel is 3U0 or 3I0, and each phase is a third of it

    @property
    def is_complete(self) -> bool:
        return self.indexes.count(None) <= (self.line_to_line or self.two_cts)

    def known_ratio(self, ratings: Ratings) -> float | None:
        return self.ratio or (ratings.vt_ratio if self.unit.endswith("V") else ratings.ct_ratio)

    def gain(self, ratings: Ratings = UNRATED) -> float:
        """Primary volts or amperes for one unit. With no ratio known, they stay secondary."""
        ratio = self.known_ratio(ratings)
        gain = unit_factor(self.unit) * ((ratio or 1) if self.is_secondary else 1)
        return gain * (-1 if self.inverted else 1)

    def is_primary(self, ratings: Ratings) -> bool:
        """Whether `gain` leads to primary values."""
        return not self.is_secondary or self.known_ratio(ratings) is not None

    def describe(self) -> str:
        ratio = f"ratio {self.ratio:.6g}" if self.ratio else "ratio from the settings"
        facts = [self.unit, f"secondary, {ratio}" if self.is_secondary else "primary"]
        facts += ["line to line"] * self.line_to_line + ["inverted"] * self.inverted
        facts += ["two CTs"] * self.two_cts
        return ", ".join(facts)


@dataclass(frozen=True)
class Assignment:
    voltages: Circuit | None
    currents: Circuit | None
    remembered: bool = False  # the engineer chose it before, for this recorder
    notes: tuple[str, ...] = ()  # what was guessed on thin evidence
    doubts: tuple[str, ...] = ()  # how the waveforms contradict it; the engineer should check it

    @property
    def indexes(self) -> tuple[int | None, ...]:
        """In the order of CHANNELS. A residual is no phase."""
        circuits = (c if c and not c.is_residual else None for c in (self.voltages, self.currents))
        return tuple(i for c in circuits for i in (c.indexes if c else (None, None, None)))

    @property
    def has_residual(self) -> bool:
        """Whether a residual stands in for the voltages or the currents."""
        return any(circuit and circuit.is_residual for circuit in (self.voltages, self.currents))

    @property
    def is_complete(self) -> bool:
        return all(circuit and circuit.is_complete for circuit in (self.voltages, self.currents))

    def describe(self, record: Record) -> str:
        parts = []
        for roles, circuit in ((CHANNELS[:3], self.voltages), (CHANNELS[3:], self.currents)):
            if circuit and circuit.is_residual:
                parts.append(f"3{roles[0][0]}0 = {circuit.label} ({circuit.describe()})")
            elif circuit:
                names = ("none" if i is None else record.analog[i].name for i in circuit.indexes)
                parts.append(f"{' '.join(roles)} = {', '.join(names)} ({circuit.describe()})")
        return "; ".join(parts) or "No phase voltages or currents were recognised"

    def with_b_and_c_exchanged(self) -> "Assignment":
        def exchanged(circuit: Circuit | None) -> Circuit | None:
            if circuit is None or circuit.is_residual:
                return circuit
            a, b, c = circuit.indexes
            if circuit.line_to_line:
                return replace(circuit, indexes=(c, b, a), inverted=not circuit.inverted)
            return replace(circuit, indexes=(a, c, b))

        return replace(self, voltages=exchanged(self.voltages), currents=exchanged(self.currents))


def primary_waveforms(record: Record, assignment: Assignment, ratings: Ratings = UNRATED) -> Floats:
    """Rows as CHANNELS, at the record's own times. An absent channel is zero."""
    return _rows(record, assignment, ratings, len(record.time_s), lambda channel: channel.values)


def primary_at(
    record: Record, assignment: Assignment, ratings: Ratings, at_s: Floats, frequency_hz: float
) -> Floats:
    """Rows as CHANNELS at these rising times, with each channel's skew taken out."""

    def read(channel: AnalogChannel) -> Floats:
        return resample(record.time_s, channel.values, at_s - channel.skew_s, frequency_hz)

    return _rows(record, assignment, ratings, len(at_s), read)


def _rows(
    record: Record,
    assignment: Assignment,
    ratings: Ratings,
    count: int,
    read: Callable[[AnalogChannel], Floats],
) -> Floats:
    rows = np.zeros((6, count))
    for phases, circuit in ((rows[:3], assignment.voltages), (rows[3:], assignment.currents)):
        if circuit is None:
            continue
        channels = {n: record.analog[i] for n, i in enumerate(circuit.indexes) if i is not None}
        # The circuit's unit is that of its first channel, from which another's may differ.
        factors = [unit_factor(standard_unit(channel.unit)) for channel in channels.values()]
        for (phase, channel), factor in zip(channels.items(), factors, strict=True):
            phases[phase] = read(channel)
            phases[phase] *= circuit.gain(ratings) * factor / factors[0]
        if circuit.is_residual:
            phases[:] = phases.sum(axis=0) / 3
        if (circuit.line_to_line or circuit.two_cts) and len(channels) == 2:
            phases[circuit.indexes.index(None)] = -phases.sum(axis=0)
        if circuit.line_to_line:
            phases[:] = (phases - phases[[2, 0, 1]]) / 3
    return rows
