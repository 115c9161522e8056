"""What the swing elements measure. They run at ticks, eight to a cycle.

They filter for themselves, whichever filter the zones use. In a balanced swing the positive
sequence of a half-cycle filter is already free of ripple, so a swing can be recognised before the
zones see it. A mimic of the line takes the DC offset out of the currents.
"""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.dsp.frontend import full_scale
from app.dsp.impedance import ratio
from app.dsp.phasors import gains, rotation
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats
from app.dsp.streaming import Array, FilterBank, History
from app.protection.element import Measured
from app.protection.elements.swing.settings import Box, SwingSettings
from app.protection.measuring import LEAST_CURRENT_PU
from app.protection.timers import Counts, Since

CYCLE = 8  # ticks
STEP_PU = 0.1  # a smaller step may be noise

_PAST = 2 * CYCLE  # the longest look back
_ANGLE_SETTLED = _PAST + CYCLE // 2  # from the end of a step, which makes the angle jump
_LEAST_VOLTAGE_PU = 0.02  # at both ends, for an angle between them
# The second difference of a smooth swing is a small share of its first difference: 0.09 at 7 Hz.
_BEND_SHARE = 0.12
# Off nominal frequency some I1 leaks into I2, in proportion to how fast I1 changes.
_LEAK_SHARE = 0.1
_STEP_TICKS = CYCLE // 2  # a step ramps through the half-cycle filter in this many
_MOST_SCV_SQUARED = 0.75  # δ = 60°. Nearer load angles, the SCV says too little of the slip.


@dataclass(slots=True)  # far quicker to make than a frozen one, and to read than a named tuple
class Tick:
    """The signals at one tick. Voltages are in per unit."""

    disturbed: bool  # something is changing
    live: bool  # there is enough current for an impedance
    inner: bool
    outer: bool
    starter: bool
    voltage: float
    step: float  # the size of a step in V1, or in the line's drop, that no swing explains
    scv: float  # positive while the impedance is right of the line
    quick_slope: float  # of the SCV, in pu/s, over one tick
    slope: float  # over one cycle
    drift: float  # over two cycles
    slip_rate: float  # the drift that this slip would give at the electrical centre
    unbalance: float  # (I2 + I0) / I1
    earlier_unbalance: float  # two cycles ago, however light the load
    unbalance_behind: bool  # the negative sequence comes from behind the relay
    along_pu: float  # how far along the line the impedance lies
    # On the phase plane. All are false without the far bus's voltage.
    beyond_angle: bool
    slipping: bool  # false for a while after a step, as are the next two
    swinging: bool  # the slip and the acceleration are both within their limits
    beyond_line: bool  # moving outwards, past the trip line


Signals = dict[str, Array]  # the fields of `Tick` and the traces, with an item for each tick


def _ago(signal: Array, ticks: int) -> Array:
    """From a signal that has its past in front, the block as it was `ticks` earlier."""
    return signal[..., _PAST - ticks : signal.shape[-1] - ticks]


@lru_cache(maxsize=32)
def _half_cycle_taps(per_cycle: int, previous: float) -> Complexes:
    """A half-cycle DFT of each sample plus `previous` times the one before it."""
    dft = np.exp(2j * np.pi / per_cycle * np.arange(per_cycle // 2)[::-1])
    taps = np.convolve(dft, [previous, 1])
    scaled: Complexes = taps / gains(taps, per_cycle, np.ones(1))[0]
    return scaled


class SwingSignals:
    def __init__(self, settings: SwingSettings) -> None:
        self._per_cycle = settings.measurement.samples_per_cycle
        self.stride = self._per_cycle // CYCLE  # samples a tick
        self._samples = History(self._per_cycle // 2)
        self._phasors = History(_PAST)
        self._derived = History(_PAST)
        self._since_step = Since()
        self._across = History(_PAST, np.nan)
        self.apply(settings)

    def apply(self, settings: SwingSettings) -> None:
        self._settings = settings
        system, centre = settings.system, settings.swing_centre
        angle = math.radians(settings.line.z1_deg)
        decay = math.exp(-2 * math.pi / self._per_cycle / math.tan(angle))
        # Averaging the voltage delays it by as much as the mimic does the current.
        volts, amperes = (_half_cycle_taps(self._per_cycle, weight) for weight in (1, -decay))
        taps = np.array([volts.real, volts.imag, amperes.real, amperes.imag]) / system.nominal_v
        self._filters = FilterBank(taps, full_scale(system.nominal_v, system.nominal_a))
        self._line = cmath.rect(1, angle)
        self._starter = Box(centre.starter_r_ohm, centre.starter_x_ohm, settings.blinders.angle_deg)
        self._least_current = LEAST_CURRENT_PU * system.nominal_a / system.nominal_v

    def process(self, measured: Measured) -> Signals | None:
        """The signals at the samples whose numbers `stride` divides, if the block has any."""
        samples = self._samples.extend(measured.samples)
        first = -measured.first_sample % self.stride
        if first >= measured.count:
            return None
        filtered = self._filters(samples[:, first:], self.stride).view(complex)
        phases = np.stack([filtered[:3, :, 0], filtered[3:, :, 1]], axis=1)
        turns = rotation((measured.first_sample + first) // self.stride, phases.shape[2], CYCLE)
        # The three sequences, each of V in per unit and then of I in per unit per ohm.
        signals = self._local(self._phasors.extend(to_sequence(phases) * turns))
        signals |= self._remote(measured, first, self._since_step(signals["step"] > STEP_PU))
        signals |= self._on_phase_plane(signals)
        signals["disturbed"] = (
            (signals["step"] > STEP_PU)
            | (np.abs(signals["slope"]) > self._settings.swing_centre.slope_pu_s)
            | signals["slipping"]
            | signals["beyond_angle"]
        )
        return signals

    def _local(self, sequences: Complexes) -> Signals:
        settings, positive = self._settings, sequences[1]
        quick = _ago(positive, 0)
        v, i = np.stack([quick, (quick + _ago(positive, CYCLE // 2)) / 2], axis=1)
        z = ratio(v, i, self._least_current)  # by the half-cycle filter, then by the full
        live, current = np.isfinite(z), np.abs(i)
        along = z * self._line.conjugate()
        scv = np.where(live, along.imag * -current, 0)
        change = _ago(positive, 1) - _ago(positive, 2)
        speed, bend = np.abs(change), np.abs(quick - _ago(positive, 1) - change)
        step = _STEP_TICKS * (bend - _BEND_SHARE * speed)
        # Over these four, a DC offset cancels, and so does most of I1's leak into I2.
        a, b, c, d = (_ago(sequences[::2], ticks) for ticks in (0, 2, 4, 6))
        (_, i0), (v2, i2) = (a + b + c + d) / 4
        unbalanced = np.abs(i2) + np.abs(i0)
        excess = unbalanced - _LEAK_SHARE * speed[1]
        standing = unbalanced / np.maximum(current[1], self._least_current)
        past = self._derived.extend(np.vstack([scv, standing * live[1]]))
        frequency_hz = settings.system.frequency_hz
        drift = (scv[1] - _ago(past[1], 2 * CYCLE)) * (frequency_hz / 2)
        return {
            "live": live[1],
            "inner": settings.blinders.inner.contains(z[1]),
            "outer": settings.blinders.outer.contains(z[1]),
            "starter": self._starter.contains(z[0]),
            "voltage": np.abs(v[1]),
            "step": step[0] + step[1] * settings.line.z1_ohm,
            "scv": scv[1],
            "quick_slope": (scv[0] - _ago(past[0], 1)) * (CYCLE * frequency_hz),
            "slope": (scv[1] - _ago(past[1], CYCLE)) * frequency_hz,
            "drift": drift,
            # The SCV is cos(δ/2).
            "slip_rate": np.abs(drift) / np.sqrt(1 - np.minimum(scv[1] ** 2, _MOST_SCV_SQUARED)),
            "unbalance": excess / np.maximum(current[1], 1 / self._starter.r_ohm),
            "earlier_unbalance": _ago(past[2], 2 * CYCLE),
            "unbalance_behind": (v2 * (i2 * self._line).conj()).real > 0,
            "along_pu": along[1].real / settings.line.z1_ohm,
        }

    def _remote(self, measured: Measured, first: int, since_step: Counts) -> Signals:
        near = measured.v_sequence[1, first :: self.stride]
        angle: Floats = np.full(len(near), np.nan)
        if measured.remote_v1 is not None and self._settings.phase_plane.enabled:
            far = measured.remote_v1[first :: self.stride]
            least_v = _LEAST_VOLTAGE_PU * self._settings.system.nominal_v
            usable = np.minimum(np.abs(near), np.abs(far)) > least_v
            usable &= measured.valid[first :: self.stride]
            angle = np.where(usable, np.angle(near * far.conj(), deg=True), np.nan)
        past = self._across.extend(angle)
        frequency_hz = self._settings.system.frequency_hz
        turned = np.array([angle - _ago(past, CYCLE), _ago(past, CYCLE) - _ago(past, 2 * CYCLE)])
        turns = np.where(since_step >= _ANGLE_SETTLED, turned / 360, np.nan)
        slip, earlier = (turns - np.rint(turns)) * frequency_hz
        return {
            "angle_deg": angle,
            "slip_hz": slip,
            "acceleration_hz_s": (slip - earlier) * frequency_hz,
        }

    def _on_phase_plane(self, signals: Signals) -> Signals:
        plane, angle, slip = self._settings.phase_plane, signals["angle_deg"], signals["slip_hz"]
        speed, speeding = np.abs(slip), signals["acceleration_hz_s"] * np.copysign(1, slip)
        slipping, acceleration = speed > plane.slip_hz, np.abs(speeding)
        accelerating = (acceleration > plane.acceleration_hz_s) & (
            acceleration < plane.max_acceleration_hz_s
        )
        return {
            "beyond_angle": np.abs(angle) > plane.angle_deg,
            "slipping": slipping,
            "swinging": slipping & (speed < plane.max_slip_hz) & accelerating,
            "beyond_line": (slip * angle > 0) & (speeding > plane.trip_line_hz_s(speed)),
        }
