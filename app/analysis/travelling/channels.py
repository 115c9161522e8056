"""Which records show travelling waves, and in which channels."""

import re
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from app.dsp.signals import Floats
from app.model.record import AnalogChannel, Record

LEAST_RATE_HZ = 500e3  # a sample is then 0.3 km

_SHORTEST_FOR_PHASORS_S = 0.02  # a cycle at 50 Hz
# TWA, TWIAW, TW-IL1 and TW-UL1E; or IA, VB and IL3 on a recorder that keeps the whole waveform.
_NAME = re.compile(
    r"(?P<tw>TW)?(?P<kind>[IUV]?)(?:(?P<letter>[ABC])|L?(?P<number>[123]))(?P<set>.*)"
)
_KINDS = {"A": "I", "KA": "I", "V": "V", "KV": "V", "I": "I", "U": "V"}


@dataclass(frozen=True, eq=False)
class Phases:
    """Three channels of one circuit."""

    channels: tuple[AnalogChannel, ...]  # A, B and C
    is_current: bool

    def between(self, span: slice = slice(None)) -> Floats:
        """A missing sample, which some recorders write for a clipped one, repeats the last."""
        rows = np.array([channel.values[span] for channel in self.channels], float)
        for row in rows:
            if (missing := ~np.isfinite(row)).any():
                known = np.flatnonzero(~missing)
                last = np.maximum.accumulate(np.where(missing, 0, np.arange(len(row))))
                row[:] = row[np.maximum(last, known[0])] if len(known) else 0
        return rows


def is_megahertz(record: Record) -> bool:
    return len(record.time_s) > LEAST_RATE_HZ * record.duration_s > 0


def holds_only_waves(record: Record) -> bool:
    """Whether it is filtered for waves, or too short for phasors, and so shows no fault current."""
    if not is_megahertz(record):
        return False
    is_filtered = all(channel.name.upper().startswith("TW") for channel in record.analog)
    return is_filtered or record.duration_s < _SHORTEST_FOR_PHASORS_S


def wave_phases(record: Record) -> list[Phases]:
    named = [(role, channel) for channel in record.analog if (role := _role(channel))]
    named.sort(key=lambda each: each[0])
    sets = []
    for (kind, _), group in groupby(named, lambda each: each[0][:2]):
        by_phase = {role[2]: channel for role, channel in reversed(list(group))}
        if len(by_phase) == len("ABC"):
            sets.append(Phases(tuple(by_phase[phase] for phase in "ABC"), kind == "I"))
    return sets


def _role(channel: AnalogChannel) -> tuple[str, str, str] | None:
    """Its quantity, its circuit and its phase, by its name or else by its fields."""
    kind = _KINDS.get(channel.unit.upper(), "")
    match = _NAME.fullmatch(re.sub(r"[\W_]", "", channel.name.upper()))
    if match and (match["tw"] or match["kind"]):
        phase = match["letter"] or "ABC"[int(match["number"]) - 1]
        return kind or _KINDS.get(match["kind"], ""), f"{match['tw']} {match['set']}", phase
    phase = channel.phase.upper()
    return (kind, channel.circuit, phase) if phase in ("A", "B", "C") else None
