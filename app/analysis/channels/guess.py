"""Guessing which channels are VA to IC: by names, units and phases, and then by the waveforms.

`sets.py` gathers the channels into threes by name. If it finds no voltages or no currents, balanced
waveforms among the rest make further sets. A set of unknown kind is told by how it changes, since
a fault raises currents and lowers voltages. Then the currents that the fault raised most are
chosen, and the live voltages named most like them. `scales.py` gives each its unit and side,
and `physics.py` checks the result. Where phases are lacking, 3U0 or 3I0 stands in for them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from app.analysis.channels import physics
from app.analysis.channels.assignment import UNITS, Assignment, Circuit
from app.analysis.channels.names import (
    ABC,
    NamedSet,
    is_derived,
    is_plain,
    is_residual,
    kind_of,
)
from app.analysis.channels.recorders import recall
from app.analysis.channels.scales import scaled_currents, scaled_voltages
from app.analysis.channels.sets import MOST_CHANNELS, find_sets, is_lone_ir
from app.analysis.channels.survey import Survey
from app.analysis.ratings import UNRATED, Ratings
from app.analysis.sampling import nominal_frequency
from app.analysis.travelling.channels import holds_only_waves
from app.dsp.signals import CHANNELS, Complexes
from app.errors import MhoscopeError
from app.model.record import Record
from app.storage.toml import suggestion

_LEAST_LIVE_V = 5
_SHORT_CIRCUIT = 3  # times the load
_WAVEFORM = 0.1  # fundamental over peak; a channel of magnitudes has next to none
_FAULT_RISE = 0.5  # of the load
_PAIRED_WEIGHT, _PLAIN_WEIGHT = 3, 12  # so that only a far larger current outweighs either
_AS_LARGE = 0.95  # two CTs on one circuit differ by less
_TWO_CTS = "Only two phases have CTs, so the third current is taken as minus their sum."


def guess_channels(record: Record, ratings: Ratings = UNRATED) -> Assignment:
    """The remembered assignment, else a guess. `ratings` helps where the file gives no units."""
    if holds_only_waves(record):
        return Assignment(None, None)
    return recall(record) or _Guess(record, ratings).assignment()


def circuits(record: Record) -> tuple[tuple[Circuit, ...], tuple[Circuit, ...]]:
    """Every voltage circuit, and every current circuit."""
    guess = _Guess(record, UNRATED)
    usual = guess.assignment()
    return (
        tuple(
            filter(None, (guess.scaled(each, usual.currents).voltages for each in guess.found["V"]))
        ),
        tuple(
            filter(None, (guess.scaled(usual.voltages, each).currents for each in guess.found["I"]))
        ),
    )


def circuit_of(record: Record, kind: str, indexes: Sequence[int | None]) -> Circuit:
    """A circuit of channels picked by hand, with its unit and side guessed."""
    guess = _Guess(record, UNRATED)
    circuit = guess.circuit(kind, indexes)
    if kind == "V":
        return guess.scaled(circuit, guess.assignment().currents).voltages or circuit
    return guess.scaled(guess.assignment().voltages, circuit).currents or circuit


def choose_channels(
    record: Record, chosen: Mapping[str, str], ratings: Ratings = UNRATED
) -> Assignment:
    """The guess, with these of CHANNELS given by name or by number from 1."""
    guessed = guess_channels(record, ratings)
    picked = {role: _index(record, role, text) for role, text in chosen.items()}
    for one, other in combinations(picked, 2):
        if picked[one] == picked[other]:
            raise MhoscopeError(f"{one} and {other} are both given channel {picked[one] + 1}.")
    kept = (None if n in picked.values() else n for n in guessed.indexes)
    indexes = [picked.get(role, n) for role, n in zip(CHANNELS, kept, strict=True)]
    if tuple(indexes) == guessed.indexes:
        return guessed
    guess = _Guess(record, ratings)
    voltages, currents = (
        guess.circuit(kind, three) if three != [None] * 3 else None
        for kind, three in (("V", indexes[:3]), ("I", indexes[3:]))
    )
    return guess.scaled(voltages, currents)


def _index(record: Record, role: str, text: str) -> int:
    names = [channel.name for channel in record.analog]
    if text.isascii() and text.isdigit() and len(text) < 9 and 1 <= int(text) <= len(names):
        return int(text) - 1
    for spelling in (str, str.lower, lambda name: re.sub(r" *\(\w+\)$", "", name.lower())):
        found = [n for n, name in enumerate(names) if spelling(name) == spelling(text)]
        if len(found) > 1:
            numbers = ", ".join(str(n + 1) for n in found)
            raise MhoscopeError(f"{role}={text} could be channel {numbers}. Give its number.")
        if found:
            return found[0]
    raise MhoscopeError(
        f"{role}={text} names none of the {len(names)} analog channels.{suggestion(text, names)}"
    )


class _Guess:
    def __init__(self, record: Record, ratings: Ratings) -> None:
        self._record, self._ratings = record, ratings
        frequency_hz = nominal_frequency(record, ratings.frequency_hz) or 50
        self._survey = Survey(record, frequency_hz)
        self._notes: list[str] = []
        self.found: dict[str, list[Circuit]] = {"V": [], "I": []}
        for each in find_sets(self._survey, self._notes):
            self.found[each.kind].append(self._named_circuit(each))

    def assignment(self) -> Assignment:
        currents = self._best_currents()
        voltages = self._best_voltages(currents) or self._residual("V")
        if currents is None:
            currents = self._residual("I")
        elif voltages and voltages.is_residual and not self._rises(currents):
            # On an unearthed system, only a core-balance CT sees the fault.
            currents = self._residual("I") or currents
        scaled = self.scaled(voltages, currents)
        return replace(scaled, notes=(*self._notes, *scaled.notes))

    def circuit(self, kind: str, indexes: Sequence[int | None]) -> Circuit:
        a, b, c = indexes
        known = (each for each in self.found[kind] if each.indexes == (a, b, c))
        return next(known, None) or self._named_circuit(NamedSet(kind, (a, b, c), ABC))

    def scaled(self, voltages: Circuit | None, currents: Circuit | None) -> Assignment:
        record = self._record
        notes: list[str] = []
        if voltages:
            voltages, notes = scaled_voltages(
                record, voltages, self._survey.level(voltages), self._ratings
            )
        if currents:
            level = self._survey.level(currents)
            currents, more = scaled_currents(record, currents, level, voltages)
            currents = self._with_two_cts(currents, voltages)
            notes += more + [_TWO_CTS] * currents.two_cts
        doubts = physics.doubts(self._three(voltages), self._three(currents))
        return Assignment(voltages, currents, notes=tuple(notes), doubts=tuple(doubts))

    def _named_circuit(self, each: NamedSet) -> Circuit:
        label = ", ".join(channel.name for channel in self._survey.channels(each.indexes))
        unit = UNITS[each.kind][0]
        return Circuit(label, each.indexes, unit, line_to_line=each.marks.line_to_line)

    def _three(self, circuit: Circuit | None) -> Complexes | None:
        """The phasors of all its phases, if it has them and they are more than noise."""
        if circuit is None or not (self._rank(circuit)[0] and self._survey.is_signal(circuit)):
            return None
        rows = self._survey.phasors(circuit.indexes)
        if circuit.line_to_line and len(rows) == 2:
            rows = np.insert(rows, circuit.indexes.index(None), -rows.sum(axis=0), axis=0)
        return rows if len(rows) == 3 else None

    def _with_two_cts(self, currents: Circuit, voltages: Circuit | None) -> Circuit:
        a, b, c = currents.indexes
        if None not in (a, b, c) and physics.is_unwired(self._survey.phasors((a, b, c))):
            b = None
        pair = self._survey.phasors((a, b, c))
        if len(pair) == 2 and physics.has_two_cts(pair, self._three(voltages)):
            return replace(currents, indexes=(a, b, c), two_cts=True)
        return currents

    def _residual(self, kind: str) -> Circuit | None:
        """Of the channels named as residuals, that which rises most."""
        analog = self._record.analog[:MOST_CHANNELS]
        rises = {
            n: float(np.ptp(np.abs(self._survey.of(n))))
            for n, channel in enumerate(analog)
            if kind_of(channel) == kind and (is_residual(channel) or is_lone_ir(channel, analog))
        }
        if not rises:
            return None
        n = max(rises, key=rises.__getitem__)
        return Circuit(analog[n].name, (n, None, None), UNITS[kind][0], is_residual=True)

    def _rises(self, circuit: Circuit) -> bool:
        sizes = np.abs(self._survey.phasors(circuit.indexes)).max(axis=0)
        return bool(sizes.max() > _SHORT_CIRCUIT * np.median(sizes[: sizes.argmax() or 1]))

    def _rank(self, circuit: Circuit) -> tuple[bool, ...]:
        """Waveforms beat magnitudes and noise, measured beats calculated, whole beats partial."""
        channels = self._survey.channels(circuit.indexes)
        peak = max((abs(limit) for c in channels for limit in c.limits or ()), default=0)
        is_waveform = self._survey.level(circuit).greatest > _WAVEFORM * peak > 0
        # The relay's own input counts even on a dead line.
        is_live = self._is_plain(circuit) or self._survey.is_signal(circuit)
        return is_waveform, not any(map(is_derived, channels)), is_live, circuit.is_complete

    def _best_ranked(self, kind: str) -> list[Circuit]:
        ranks = [self._rank(circuit) for circuit in self.found[kind]]
        best = max(ranks, default=None)
        return [c for c, rank in zip(self.found[kind], ranks, strict=True) if rank == best]

    def _best_currents(self) -> Circuit | None:
        """That with the largest fault current, or else the first.

        The relay's own input, and a circuit named like some voltages, count for more.
        """
        candidates = self._best_ranked("I")
        if len(candidates) < 2:
            return next(iter(candidates), None)
        scores = []
        for circuit in candidates:
            sizes = np.abs(self._survey.phasors(circuit.indexes))
            rise = float((sizes - sizes[:, :1]).max())
            gain = (self.scaled(None, circuit).currents or circuit).gain()
            paired = any(self._likeness(circuit, voltages) for voltages in self.found["V"])
            weight = 1 + _PAIRED_WEIGHT * paired + _PLAIN_WEIGHT * self._is_plain(circuit)
            scores.append(rise * gain * weight if rise > _FAULT_RISE * sizes[:, 0].max() else 0)
        best = next(
            c for c, n in zip(candidates, scores, strict=True) if n >= _AS_LARGE * max(scores)
        )
        if not self._is_plain(best):
            name = self._survey.channels(best.indexes)[0].name
            self._notes.append(f"Of {len(candidates)} current circuits, that of {name} is taken.")
        return best

    def _best_voltages(self, currents: Circuit | None) -> Circuit | None:
        """A live one, phase to ground, whose name is most like that of the currents."""

        def score(circuit: Circuit) -> tuple[bool, bool, bool, int]:
            scaled = self.scaled(circuit, None).voltages or circuit
            is_live = self._survey.level(circuit).greatest * scaled.gain() > _LEAST_LIVE_V
            likeness = self._likeness(circuit, currents) if currents else 0
            return is_live, not circuit.line_to_line, self._is_plain(circuit), likeness

        return max(self._best_ranked("V"), key=score, default=None)

    def _is_plain(self, circuit: Circuit) -> bool:
        return all(map(is_plain, self._survey.channels(circuit.indexes)))

    def _likeness(self, one: Circuit, other: Circuit) -> int:
        """How many words their names share."""
        first, second = (
            set(re.findall(r"[^\W_]{2,}|\d", f"{c.circuit[:80]} {c.name[:80]}".lower()))
            for c in (self._survey.channels(circuit.indexes)[0] for circuit in (one, other))
        )
        return len((first & second) - {"kv"})
