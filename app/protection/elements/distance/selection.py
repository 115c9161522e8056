"""Which loop holds the fault, and in which direction it lies.

Only that loop reaches the comparators, so a healthy one cannot trip. The choice needs no pre-fault
values: it follows an evolving fault, and holds for as long as a zone is timing.

1. The angles of I2 against I0 and the polarising voltage rule loops out.
2. Of the rest, the one of least impedance is taken. In a power swing that may be a healthy one,
   so there it is the one that lies stillest on the line.
3. A ground loop gives way to the phase loop if the fault is from two phases to ground.
4. A fault on one phase of the line overrules a fault on another phase outside it.
"""

import math
from dataclasses import dataclass

import numpy as np

from app.dsp.impedance import ratio, to_loops
from app.dsp.sequence import A
from app.dsp.signals import Bools, Complexes, Floats
from app.protection.element import Measured
from app.protection.elements.distance.direction import FAULTED_PU, Sequences, judge_sequences
from app.protection.elements.distance.in_swing import InSwing
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.elements.distance.two_phases import Choice, check_two_phases
from app.protection.timers import Counter, Counts, Timer

POSITIVE = to_loops(np.array([1, A * A, A]))  # each loop's share of phase A's positive sequence

_I0_ALONE = 0.1  # I2 over I0: a grounded transformer with no source behind it gives I0 alone
_LOOP_SIZES = np.abs(POSITIVE)[:, None]
# For a fault between two phases, I2 leads V1 by these angles, give or take 75°. Those of a bolted
# fault are about 35° less, and resistance adds up to 90°.
_PAIR_SECTORS = np.exp(-1j * np.radians([[5.0], [125.0], [245.0]]))
_DOMINANT = 0.48  # of the three pairs' currents. With no load, the faulted pair has half.
_PAIR_WIDTH = math.cos(math.radians(75))
# For one phase to ground, I2 leads I0 by these, give or take 60°.
_GROUND_SECTORS = np.exp(-1j * np.radians([[0.0], [240.0], [120.0]]))
# Within 20°, the ground loop is favoured: under heavy load, a phase loop's impedance can be less.
_FAVOUR_WIDTH, _GROUND_FAVOUR = math.cos(math.radians(20)), 0.65
_THIRD_PHASES = [2, 0, 1]  # that AB, BC and CA leave out
_REVERSAL_CYCLES = 0.75  # for which forward is withheld after a fault behind
_CROSS_COUNTRY_CYCLES = 1 / 4  # a line's ringing makes one fault look like two for less


@dataclass(frozen=True, eq=False)
class Selection:
    """One value for each sample."""

    loop: Counts  # a row of LOOPS
    z: Complexes  # NaN where no loop has enough current
    current: Complexes  # of that loop
    tail: Complexes  # (V − Vp) / I of that loop, where Vp is its polarising voltage
    forward: Bools  # with nothing to polarise from, neither this nor `reverse`
    reverse: Bools
    balanced: Bools
    grounded: Bools
    cross_country: Bools


class Selector:
    """It goes by the DFT, which ringing and harmonics disturb least."""

    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._in_swing = InSwing(per_cycle)
        self._was_behind = Timer()
        self._cross_country_for = Counter()

    def process(
        self, measured: Measured, polarising: Complexes, swinging: Bools, settings: DistanceSettings
    ) -> Selection:
        sequences = judge_sequences(measured, polarising, swinging, settings)
        voltages = to_loops(measured.dft[:3])
        currents = to_loops(measured.dft[3:], settings.line.k0)
        amperes, columns = np.abs(currents), np.arange(measured.count)
        grounds, favoured = _ground_loops(measured, sequences)
        pairs = _phase_loops(measured, polarising, sequences, amperes[3:])
        if swinging.any():  # V1 then tells nothing, but I0 still rules out two of the pairs
            named = grounds & favoured
            pairs = np.where(swinging, named[_THIRD_PHASES] | ~named.any(axis=0), pairs)
        flowing = amperes > settings.distance.least_current_a * _LOOP_SIZES
        allowed = np.concatenate([grounds, pairs]) & flowing
        ohms = np.divide(
            np.abs(voltages), amperes, out=np.full(allowed.shape, np.inf), where=allowed
        )
        ohms[:3] *= np.where(favoured, _GROUND_FAVOUR, 1)
        reverse = sequences.reverse
        if swing := self._in_swing.process(measured, swinging, sequences, settings):
            allowed &= ~swing.moving
            ohms = np.where(swinging, np.where(allowed, swing.distance, np.inf), ohms)
            reverse = reverse | swing.behind
        loop = ohms.argmin(axis=0)
        choice = Choice(loop, reverse, np.zeros(measured.count, bool), loop)
        if (grounded := sequences.has_i0 & ~swinging).any():
            ambiguous = ~favoured[loop % 3, columns]
            vp = polarising * POSITIVE[:3, None]
            choice = check_two_phases(choice, grounded, ambiguous, measured, vp, settings)

        found = allowed[loop, columns]
        cross_country = self._is_cross_country(choice.cross_country)
        loop, reverse = (
            np.where(cross_country, choice.on_line, choice.loop),
            choice.reverse & ~cross_country,
        )
        at = loop * measured.count + columns
        forward = (sequences.forward | cross_country) & ~reverse
        return Selection(
            loop,
            np.where(found | cross_country, measured.impedances.take(at), np.nan),
            current := currents.take(at),
            ratio(voltages.take(at) - polarising * POSITIVE[loop], current, 0.0),
            forward & ~self._reversing(measured, reverse, settings),
            reverse,
            sequences.balanced,
            sequences.has_i0,
            cross_country,
        )

    def _is_cross_country(self, seems_so: Bools) -> Bools:
        return self._cross_country_for(seems_so) > _CROSS_COUNTRY_CYCLES * self._per_cycle

    def _reversing(self, measured: Measured, reverse: Bools, settings: DistanceSettings) -> Bools:
        """As a fault behind is cleared, pole by pole, its direction can turn for a moment."""
        dipped = measured.dft_magnitudes[:3].min(axis=0) < FAULTED_PU * settings.system.nominal_v
        hold = round(_REVERSAL_CYCLES * self._per_cycle)
        return self._was_behind(reverse & dipped & measured.valid, self._per_cycle, hold)


def _ground_loops(measured: Measured, sequences: Sequences) -> tuple[Bools, Bools]:
    """Those that the angle of I2 against I0 allows, and those that it favours."""
    i0, _, i2 = measured.i_sequence
    product = i2 * i0.conj()
    aligned, size = (product * _GROUND_SECTORS).real, np.abs(product)
    alone = np.abs(i2) < np.abs(i0) * _I0_ALONE
    allowed = ((aligned >= size / 2) | alone) & sequences.has_i0
    return allowed, (aligned > _FAVOUR_WIDTH * size) & ~alone


def _phase_loops(
    measured: Measured, polarising: Complexes, sequences: Sequences, amperes: Floats
) -> Bools:
    """The pair that carries most of the current, or else those that the angle of I2 allows."""
    i2 = measured.i_sequence[2]
    product = np.where(sequences.reverse, -i2, i2) * polarising.conj()
    allowed = (product * _PAIR_SECTORS).real >= _PAIR_WIDTH * np.abs(product)
    dominant = amperes > _DOMINANT * (amperes[0] + amperes[1] + amperes[2])
    pairs: Bools = np.where(dominant.any(axis=0), dominant, allowed | ~sequences.has_i2)
    return pairs
