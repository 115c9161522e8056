"""Naming a sudden change that is no fault.

`explained` is asked first, and knows the events that can pass for a fault: each has a mark that a
fault lacks. `leftover` names a change that `criteria.py` has already turned down.

    inrush          a second harmonic that is real, and lasts (`harmonics.py`)
    VT failure      a voltage is lost, and no current notices
    an open pole    a phase stops carrying power, and its voltage holds or its current is nil
    motor start     a balanced, lagging current that is not cleared, with a moderate dip
    load            a balanced change, mostly in real power
    switching       a balanced change that raises the voltage, or sets a series capacitor ringing
"""

from dataclasses import dataclass

import numpy as np

from app.analysis.event.change import measure_change
from app.analysis.event.clearing import clearing
from app.analysis.event.criteria import Criteria
from app.analysis.event.cycles import Cycles
from app.analysis.event.harmonics import is_inrush
from app.analysis.fault import EventKind
from app.analysis.waves import PER_CYCLE
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes

SERIES_CAPACITOR = "Switching of a series capacitor"

_N = PER_CYCLE
_NOISE = 0.02  # of the record's greatest current
_UNNOTICED = 0.08  # of the load: a change in current
_NOTICED = 0.1  # the same
_LOST, _RAISED = 0.25, 0.05  # of a voltage: by a blown fuse, and by a fault on an unearthed system
_NO_POWER, _NO_CURRENT = 0.2, 0.06  # of what a phase had before it opened
_TAKEN_UP = 1.6  # the most that the other phases' currents grow
_HOLDS = 0.88  # of the voltage before
_BALANCED = 0.2  # negative over positive sequence, in the change of current
_MOTOR_DIP, _LOAD_DIP = 0.4, 0.15  # the most that each is allowed to cause
_LOAD_DEG, _MOTOR_DEG = 45, 83  # a locked rotor's angle lies between; a reactor's is beyond
_LONG_CYCLES = 15  # main protection clears a fault sooner
_RUN_UP, _RUN_UP_CYCLES = (0.85, 0.55), 3  # of the starting current; a breaker is quicker
_SURE_CYCLES = 40  # and so does back-up protection, as a rule
_RING_CYCLES = 7  # a beat of 5 Hz or more shows in these; a swing is slower
_RINGS = 0.25  # the overshoot of a change in current
_SUPPLY_LOST = "The voltages were lost too, as in a solid three-phase fault at a sourceless end."
_STANDING_ZERO = 0.04  # over the positive sequence; a healthy line has less
_GAINED_ZERO = 0.01  # the same, since the first cycle
_RESIDUAL_FLOWED = "A residual current flowed before it opened, as in a high-resistance fault."
_UNEXPLAINED = "The change is not explained. It may be a distant or resistive fault."
_ENDS_UNSEEN = "A large unbalanced current ends. It may be a fault whose start was not found."
_NOT_RUN_UP = "The record ends before a motor runs up, so this may be a distant three-phase fault."


@dataclass(frozen=True)
class Disturbance:
    kind: EventKind
    time_s: float
    what: str  # such as "Transformer inrush"
    doubt: str = ""
    phases: str = ""  # those affected, unless it is of its nature three-phase


@dataclass(frozen=True, eq=False)
class SuddenChange:
    cycles: Cycles
    onset: int
    before: Complexes
    after: Complexes  # once it has settled

    @classmethod
    def at(cls, cycles: Cycles, onset: int, before: Complexes) -> "SuddenChange":
        settled = min(onset + 2 * _N + _N // 2, len(cycles) - 1)
        return cls(cycles, onset, before, cycles.cosine[:, settled])

    @property
    def load_a(self) -> float:
        return float(np.abs(self.before[3:]).max())

    @property
    def is_from_nothing(self) -> bool:
        return self.load_a < _NOISE * float(np.abs(self.after[3:]).max())

    @property
    def added_deg(self) -> float:
        """By which the added current lags, with the old load taken as a constant impedance."""
        (v0, i0), (v1, i1) = (
            (to_sequence(each[:3])[1], to_sequence(each[3:])[1])
            for each in (self.before, self.after)
        )
        return float(np.angle(v1 * np.conj(i1 - (i0 * v1 / v0 if v0 else 0)), deg=True))

    def named(self, kind: EventKind, what: str, doubt: str = "", phases: str = "") -> Disturbance:
        return Disturbance(kind, float(self.cycles.time_s[self.onset]), what, doubt, phases)


def explained(change: SuddenChange, criteria: Criteria, has_tripped: bool) -> Disturbance | None:
    if is_inrush(change.cycles, change.onset):
        return change.named("inrush", "Transformer inrush")
    if lost := _lost_voltages(change):
        return change.named("vt-failure", "Loss of the VT's signal", phases=lost)
    if opened := _opened(change):
        doubt = _doubt_of_opening(change) if opened == "ABC" else ""
        return change.named("switching", "A breaker or conductor opening", doubt, opened)
    return _balanced(change, criteria, has_tripped)


def leftover(change: SuddenChange) -> Disturbance | None:
    """None if it changed next to nothing."""
    cycles = change.cycles
    measured = measure_change(change.before, change.after, cycles.greatest_a)
    moved_a = np.abs(change.after - change.before)[3:].max()
    if moved_a <= max(_NOTICED * change.load_a, _NOISE * cycles.greatest_a):
        return None
    if measured.dip > _LOAD_DIP:
        return change.named("unknown", "A fall in voltage", _UNEXPLAINED)
    is_balanced = _is_balanced(change)
    if not is_balanced and measured.negative_fell and _largest_fell(change):
        return change.named("unknown", "The end of an unbalance", _ENDS_UNSEEN)
    if change.is_from_nothing if is_balanced else measured.negative_fell:
        return change.named("switching", "A breaker closing")
    if not is_balanced:
        return change.named(
            "unknown", "An unbalanced change too slight to call a fault", _UNEXPLAINED
        )
    if cycles.greatest_v and _LOAD_DEG < abs(change.added_deg) < 180 - _LOAD_DEG:
        return change.named("switching", "A step in reactive power")
    return change.named("load", "A step in load")


def _largest_fell(change: SuddenChange) -> bool:
    """As when a fault is cleared. A pole that closes adds a current, and takes little from any."""
    return bool(_TAKEN_UP * np.abs(change.after[3:]).max() < change.load_a)


def _letters(flags: np.ndarray) -> str:
    return "".join(letter for letter, flag in zip("ABC", flags, strict=True) if flag)


def _lost_voltages(change: SuddenChange) -> str:
    moved_a = np.abs(change.after - change.before)[3:].max()
    if moved_a >= _UNNOTICED * change.load_a:
        return ""
    were, volts = np.abs(change.before[:3]), np.abs(change.after[:3])
    return "" if (volts > (1 + _RAISED) * were).any() else _letters(volts < (1 - _LOST) * were)


def _opened(change: SuddenChange) -> str:
    """An open far end leaves the line's charging current, which may be more than the load was."""
    before, after = change.before, change.after
    if change.load_a <= _NOISE * change.cycles.greatest_a:
        return ""
    was, amperes = np.abs(before[3:]), np.abs(after[3:])
    holds = np.abs(after[:3]) >= _HOLDS * np.abs(before[:3])
    had, power = before[:3] * before[3:].conj(), after[:3] * after[3:].conj()
    is_charging = (power.imag < 0) | (amperes < _NO_POWER * was)
    unloaded = holds & is_charging & (np.abs(power.real) < _NO_POWER * np.abs(had.real))
    # A load's current sinks with a faulted voltage, but in proportion.
    left = np.abs(after[:3]) / np.abs(before[:3]) if change.cycles.greatest_v else np.ones(3)
    is_nil = amperes < was * np.clip(left / 2, _NOISE, _NO_CURRENT)
    opened = (unloaded | is_nil) & (was > change.load_a / 2)
    undisturbed = holds & (amperes < _TAKEN_UP * change.load_a)
    first_a = np.abs(change.cycles.dft[3:, min(change.onset + _N, len(change.cycles) - 1)]).max()
    is_calm = first_a < _TAKEN_UP * max(change.load_a, amperes.max())
    return _letters(opened) if is_calm and (opened | undisturbed).all() else ""


def _doubt_of_opening(change: SuddenChange) -> str:
    zero, positive, _ = np.abs(to_sequence(change.before[3:]))
    first_zero = abs(to_sequence(change.cycles.dft[3:, _N - 1])[0])
    if zero > min(_STANDING_ZERO * positive, first_zero + _GAINED_ZERO * positive):
        return _RESIDUAL_FLOWED
    is_lost = np.abs(change.after[:3]).max() < _NO_CURRENT * np.abs(change.before[:3]).max()
    return _SUPPLY_LOST if is_lost else ""


def _is_balanced(change: SuddenChange) -> bool:
    """By the voltages if they fall much, as a motor's offset current can saturate its CTs."""
    moved = change.after - change.before
    is_dip = np.abs(moved[:3]).min() > _LOAD_DIP * change.cycles.greatest_v
    zero, positive, negative = np.abs(to_sequence(moved[:3] if is_dip else moved[3:]))
    return bool(max(zero, negative) < _BALANCED * positive)


def _balanced(change: SuddenChange, criteria: Criteria, has_tripped: bool) -> Disturbance | None:
    cycles = change.cycles
    measured = measure_change(change.before, change.after, cycles.greatest_a)
    if cycles.greatest_v and criteria.is_dead(change.before):
        return None
    if cycles.greatest_v and measured.shift < _RAISED and _rings(change):
        return change.named("switching", SERIES_CAPACITOR)
    if not (measured.rose and _is_balanced(change)) or measured.dip > _MOTOR_DIP:
        return None
    lag_deg = change.added_deg
    is_lagging = _LOAD_DEG <= lag_deg < _MOTOR_DEG
    if _runs_up(change) and (is_lagging or not cycles.greatest_v):
        return change.named("motor-start", "A motor start")
    if not cycles.greatest_v or criteria.is_near_fault(change.after):
        return None
    if measured.dip <= 0 and _LOAD_DEG < -lag_deg < 180 - _LOAD_DEG:
        return change.named("switching", "Switching of a capacitor bank, or of an open line")
    early = cycles.first_cycle_end(change.onset)
    if has_tripped or clearing(cycles, change.onset, early, change.before) is not None:
        return None
    if abs(lag_deg) < _LOAD_DEG and measured.dip < _LOAD_DIP:
        return change.named("load", "A step in load")
    lasts = (len(cycles) - change.onset) / _N
    is_lasting = change.is_from_nothing or lasts > _LONG_CYCLES
    if is_lagging and is_lasting and criteria.may_be_motor(change.after):
        return change.named("motor-start", "A motor start", _NOT_RUN_UP * (lasts < _SURE_CYCLES))
    return None


def _envelope(change: SuddenChange, step: int) -> Complexes:
    """The positive-sequence current from the first whole cycle on."""
    cycles = change.cycles
    samples = np.arange(change.onset + _N + _N // 4, len(cycles), step)
    return np.asarray(to_sequence(cycles.cosine[3:, samples[cycles.whole[samples]]])[1])


def _runs_up(change: SuddenChange) -> bool:
    """Whether the current holds, and then sinks over some cycles to a load's."""
    sizes = np.abs(_envelope(change, _N))
    if len(sizes) < _LONG_CYCLES:
        return False
    begins, ends = (int((sizes < share * sizes[1]).argmax()) for share in _RUN_UP)
    return bool(
        begins > _RUN_UP_CYCLES
        and ends - begins >= _RUN_UP_CYCLES
        and sizes[-1] > _NOISE * sizes[1]
    )


def _rings(change: SuddenChange) -> bool:
    """Whether a balanced current swells for some cycles and falls back, as at a beat."""
    cycles = change.cycles
    samples = change.onset + _N + np.arange(0, _RING_CYCLES * _N, _N // 2)
    if samples[-1] >= len(cycles):
        return False
    zero, positive, negative = np.abs(
        to_sequence(cycles.dft[3:, samples] - change.before[3:, None])
    )
    peak, most = int(positive.argmax()), positive.max()
    return bool(
        (zero + negative).mean() < _BALANCED * positive.mean()
        and positive[0] < (1 - _RINGS) * most
        and np.abs(np.diff(positive[peak:])).max(initial=0) < _RINGS * most  # unlike a clearing
        and _RINGS * most < positive[peak:].min() < (1 - _RINGS) * most
    )
