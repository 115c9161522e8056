"""Which rows are samples, and when each was taken."""

from itertools import accumulate
from pathlib import Path

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.comtrade.config import Config
from app.formats.comtrade.data import NO_STAMP, Data

_WRAP = 2**32

Rates = list[tuple[float, int]]


def sample_times(config: Config, data: Data, path: Path) -> Floats:
    """By the sample rates if there are any, else by the timestamps. Adds to `data.warnings`."""
    rows = len(data.numbers)
    if not rows:
        raise FileError(path, "holds no samples.")
    rates = _cumulative(config, rows, data.warnings)
    declared = rates[-1][1]
    count = min(rows, declared or rows)
    if rows > declared:
        ending = "The rest are left out." if declared else "All are read."
        data.warnings.append(f"It declares {declared} samples and holds {rows}. {ending}")
    elif rows < declared:
        data.warnings.append(f"It declares {declared} samples but holds only {rows}.")
    if not all(rate for rate, _ in rates):
        return _from_stamps(data.stamps[:count].astype(float), config.tick_s, path, data.warnings)
    places = _places(data.numbers[:count], declared) if rows < declared else None
    if places is None:
        time_s = _from_rates(rates if declared else [(rates[0][0], count)], count)
    else:
        data.warnings.append("Rows are missing in the middle. The rest keep their own times.")
        time_s = _from_rates(rates, int(places[-1]) + 1)[places]
    if _stamps_disagree(data, time_s, config.tick_s, max(1 / rate for rate, _ in rates)):
        data.warnings.append(
            "The timestamps disagree with the sample rates, and the rates are used. "
            "If the recorder left gaps, they do not show."
        )
    return time_s


def _cumulative(config: Config, rows: int, warnings: list[str]) -> Rates:
    """Some recorders give each rate's own count of samples, not the number of its last."""
    hertz, ends = zip(*config.rates, strict=True)
    if list(ends) != sorted(ends) or (ends[-1] != rows and sum(ends) == rows):
        warnings.append("Each sample rate is read as giving its own count of samples.")
        ends = tuple(accumulate(ends))
    starts = (0, *ends)
    used = [
        (rate, end) for rate, end, start in zip(hertz, ends, starts, strict=False) if end > start
    ]
    return used or [(hertz[0], 0)]


def _places(numbers: Floats, declared: int) -> np.ndarray | None:
    """Each row's place, if its sample number shows that earlier rows are missing."""
    places = numbers.astype(float) - float(numbers[0])
    skips = len(places) <= places[-1] < declared and np.all(np.diff(places) >= 1)
    return places.astype(int) if skips else None


def _from_rates(rates: Rates, count: int) -> Floats:
    """Each sample follows the one before by the step of its own rate."""
    time_s = np.arange(count, dtype=float)
    last = 0
    for rate, end in rates:
        if last < count - 1:
            span = time_s[last + 1 : end]
            span -= last
            span /= rate
            span += time_s[last]
            last = end - 1
    return time_s


def _from_stamps(ticks: Floats, tick_s: float, path: Path, warnings: list[str]) -> Floats:
    absent = ticks == NO_STAMP
    if absent.any():
        known = np.flatnonzero(~absent)
        if len(known) < 2 or absent[0] or absent[-1]:
            raise FileError(path, "has neither timestamps nor a sample rate, so no times.")
        warnings.append(f"{absent.sum()} timestamps are missing, and are interpolated.")
        ticks = np.interp(np.arange(len(ticks)), known, ticks[known])
    steps = np.diff(ticks)
    steps[steps < -_WRAP * 0.9] += _WRAP
    if len(steps) and np.mean(steps > 0) < 0.5:
        raise FileError(path, "has no sample rate, and its timestamps do not advance.")
    if (backwards := steps < 0).any():
        warnings.append(
            f"The timestamps go back {backwards.sum()} times, first at sample "
            f"{backwards.argmax() + 2}. The usual step is taken there."
        )
        steps[backwards] = np.median(steps)
    ticks[0] = 0
    np.cumsum(steps, out=ticks[1:])
    ticks *= tick_s
    return ticks


def _stamps_disagree(data: Data, time_s: Floats, tick_s: float, longest_step_s: float) -> bool:
    first, last = float(data.stamps[0]), float(data.stamps[len(time_s) - 1])
    if NO_STAMP in (first, last) or first == last:
        return False
    error_s = abs((last - first - time_s[-1] / tick_s + _WRAP / 2) % _WRAP - _WRAP / 2) * tick_s
    return bool(error_s > 0.01 * time_s[-1] + 4 * longest_step_s)
