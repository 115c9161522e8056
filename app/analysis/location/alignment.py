"""The time offset between two ends' records, from their waveforms, since clocks need not agree.

Something sudden that both ends saw gives it to within a cycle: the inception, or for a fault that
grew slowly, the first pole to open. The healthy voltage's phase then gives the rest.
"""

from dataclasses import dataclass

import numpy as np

from app.analysis.fault import Fault
from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.signals import Floats

_SUDDEN = 0.3  # of the greatest change from one cycle to the next
_STANDS_OUT = 6  # times the change of two cycles before
_MOST_CYCLES = 600


@dataclass(frozen=True, eq=False)
class Side:
    """One end's waveforms, and its first fault if it saw one."""

    waves: Waves
    fault: Fault | None

    @property
    def cycle_s(self) -> float:
        return 1 / self.waves.frequency_hz

    @property
    def sudden_s(self) -> float | None:
        return self.fault.inception_s if self.fault and not self.fault.is_gradual else None


def same_instant(local: Side, remote: Side) -> tuple[float, float] | None:
    """One moment in each record's own time, to within half a cycle."""
    if local.sudden_s is not None and remote.sudden_s is not None:
        return local.sudden_s, remote.sudden_s
    changes = [_changes(side) for side in (local, remote)]
    first, second = (_first_sudden(*each) for each in changes)
    if first is not None and second is not None:
        return first, second
    return _by_growth(local, remote, changes[0], changes[1])


def _changes(side: Side) -> tuple[Floats, Floats]:
    """Times, and how much the waveforms then differ from a cycle before, against their peaks."""
    waves = side.waves
    around_s = side.fault.good_s[1] if side.fault else waves.record.trigger_s or waves.from_s
    span_s = _MOST_CYCLES * side.cycle_s / 2
    from_s, to_s = max(waves.from_s, around_s - span_s), min(waves.to_s, around_s + span_s)
    time_s = waves.grid(PER_CYCLE, from_s, to_s)
    rows = np.nan_to_num(waves.at(time_s))
    peaks = np.repeat([np.abs(part).max(initial=1e-9) for part in (rows[:3], rows[3:])], 3)
    change = np.abs(rows[:, PER_CYCLE:] - rows[:, :-PER_CYCLE]) / peaks[:, None]
    return time_s[PER_CYCLE:], change.max(axis=0)


def _first_sudden(time_s: Floats, change: Floats) -> float | None:
    if not len(change):
        return None
    k = int(np.argmax(change > _SUDDEN * change.max()))
    before = change[max(k - 2 * PER_CYCLE, 0) : max(k - PER_CYCLE // 2, 0)]
    stands_out = len(before) and change.max() > _STANDS_OUT * before.max()
    return float(time_s[k]) if stands_out else None


def _by_growth(
    local: Side, remote: Side, *changes: tuple[Floats, Floats]
) -> tuple[float, float] | None:
    """With nothing sudden, the shift at which the two ends' changes are most alike."""
    if local.fault is None or remote.fault is None:
        return None
    (first_s, first), (second_s, second) = changes
    if min(len(first), len(second)) < 4 * PER_CYCLE:
        return None
    first, second = (np.convolve(each, np.hanning(PER_CYCLE), "same") for each in (first, second))

    def overlaps(a: Floats, b: Floats) -> Floats:
        size = len(a) + len(b) - 1
        return np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b[::-1], size), size)

    energies = overlaps(first**2, np.ones_like(second)), overlaps(np.ones_like(first), second**2)
    enough = (energies[0] > (first**2).sum() / 3) & (energies[1] > (second**2).sum() / 3)
    likeness = overlaps(first, second) / np.sqrt(np.abs(energies[0] * energies[1]) + 1e-30)
    lag = int(np.argmax(likeness * enough)) - (len(second) - 1)
    return float(first_s[max(lag, 0)]), float(second_s[max(-lag, 0)])
