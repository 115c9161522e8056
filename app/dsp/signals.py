"""The names and array types that every layer shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Bools = NDArray[np.bool_]

# The order of the rows in every block of samples or phasors, and of loop impedances.
CHANNELS = ("VA", "VB", "VC", "IA", "IB", "IC")
LOOPS = ("AG", "BG", "CG", "AB", "BC", "CA")

FAULT_TYPES = ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC")

# With B and C exchanged, which turns A-C-B rotation into A-B-C and back.
EXCHANGED_CHANNELS = [0, 2, 1, 3, 5, 4]
EXCHANGED_TYPES = dict(
    zip(FAULT_TYPES, ("AG", "CG", "BG", "CA", "BC", "AB", "CAG", "BCG", "ABG", "ABC"), strict=True)
)

# "Analog" waveforms are computed at this multiple of the relay's sample rate.
OVERSAMPLING = 8
