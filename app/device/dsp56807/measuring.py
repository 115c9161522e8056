"""What the DSP56807 relay's firmware makes of one cycle."""

import numpy as np

from app.dsp.impedance import loop_impedances
from app.dsp.phasors import window_phasor
from app.dsp.signals import Complexes, Floats
from app.formats.dsp56807 import SAMPLES_PER_CYCLE
from app.protocol.dsp56807 import K0

_LEAST_A = 10.0  # one step of the converter


def measure(samples: Floats) -> tuple[Complexes, Complexes]:
    """LES phasors with VA at 0°, and loop impedances by the firmware's own compensation."""
    phasors = window_phasor(samples, SAMPLES_PER_CYCLE, "les")
    phasors = phasors * np.exp(-1j * np.angle(phasors[0]))
    return phasors, loop_impedances(phasors, K0, _LEAST_A)


def compensated(phasors: Complexes) -> complex:
    """The current of the A-to-ground loop: IA + 3 k0 I0."""
    return complex(phasors[3] + K0 * phasors[3:].sum())
