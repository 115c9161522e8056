"""A ground fault in a record that has 3U0 or 3I0 in place of the phases."""

import numpy as np

from app.analysis.event.cycles import Cycles
from app.analysis.event.direction import residual_direction
from app.analysis.event.inception import onsets
from app.analysis.event.steady import steadiest
from app.analysis.fault import PHASE_UNKNOWN, Fault
from app.analysis.waves import PER_CYCLE
from app.dsp.fault_type import fault_type

_N = PER_CYCLE
_RISES = 3  # over what stood before
_PRESENT = 0.3  # of its greatest
_POLARITY = "Its direction rests on the polarities of 3U0 and 3I0, which no load confirms."
_NO_PHASES = "The record has residuals but no phases, so the faulted phase is not known."


def residual_fault(cycles: Cycles, has_voltages: bool) -> Fault | None:
    """3U0 decides if it is there, as it shows a fault on any feeder. Otherwise 3I0 does."""
    by_voltage = bool(cycles.greatest_v) and not has_voltages
    rows = slice(3) if by_voltage else slice(3, 6)
    size = np.nan_to_num(np.abs(cycles.dft[rows].sum(axis=0)))
    present = size > _PRESENT * size.max()
    seen = int(present.argmax())
    if seen < 2 * _N or size.max() <= _RISES * np.median(size[_N - 1 : seen - _N]):
        return None
    onset = next((at for at in onsets(cycles) if seen - _N <= at <= seen), seen - _N // 2)
    last = len(present) - 1 - int(present[::-1].argmax())
    end = None if present[-1] else max(last - _N // 2, onset + 1)
    phasors, window = steadiest(cycles, onset, end or len(cycles))
    prefault = cycles.dft[:, onset - _N // 8]
    kind = None
    if has_voltages:
        kind = fault_type(np.r_[prefault[:3], 0, 0, 0], np.r_[phasors[:3], 0, 0, 0])
    if kind and not kind.endswith("G"):
        kind = None if kind == "ABC" else f"{kind}G"
    is_measured = cycles.greatest_v and cycles.greatest_a
    time_s = cycles.time_s.tolist()
    return Fault(
        kind or PHASE_UNKNOWN,
        time_s[onset],
        None if end is None else time_s[end],
        (time_s[window.start], time_s[window.stop - 1]),
        prefault,
        phasors,
        0.0,
        (time_s[onset], time_s[end or -1]),
        residual_direction(cycles, onset, phasors - prefault) if is_measured else "unknown",
        doubts=(_NO_PHASES,) * (not kind) + (_POLARITY,) * bool(by_voltage and is_measured),
    )
