"""How far wrong the inputs of a location may be. Each figure holds about nineteen times in twenty.

They are listed in docs/location.md. The causes are worded to follow "mostly for".
"""

import math

INSTRUMENTS = "instrument error"
VT_RATIO, CT_RATIO = (
    0.015,
    0.02,
)  # protection classes 3P and 5P are usually within half their limits
ANGLE = math.radians(1.2)  # between a VT and a CT, with their leads and the recorder's filters
PHASE_MISMATCH = 0.005  # between like transformers of one set, in ratio or in radians
VOLTAGE_FLOOR = 0.002  # of the rated voltage: noise, and a capacitive VT's memory of it

LINE_DATA = "the line's impedance"
Z1 = 0.025  # its length, sag and conductors
# On a flat tower the outer pair of phases has more reactance than Z1, and the others have less.
OUTER_PAIR, ADJACENT_PAIR = 0.09, 0.045

GROUND_RETURN = "Z0"
Z0, Z0_ANGLE = 0.14, math.radians(4)  # calculated for a guessed soil, and seldom measured

INFEED = "fault resistance with the unknown far infeed"
SOURCE_SIZES = (0.15, 0.4, 1, 2.5, 8)  # of the far source, over the line's impedance
SOURCE_DEG = (75, 81, 87)
KNOWN_SOURCE_SIZES, KNOWN_SOURCE_DEG = (0.6, 1, 1.6), (-4, 0, 4)  # about one that is given

FAULT_PATH = "fault resistance, which is not purely resistive"
# Towers and earth wires make a ladder that is inductive, and an arc's current lags a little.
GROUND_PATH_ANGLE, ARC_ANGLE = math.radians(15), math.radians(4)

PARALLEL = "the parallel circuit"
MUTUAL_OVER_Z0, MUTUAL_GUESSED, MUTUAL_GIVEN = 0.6, 0.25, 0.1  # for two circuits on one tower
MOST_PARALLEL_PU = 0.5  # by which it can push a fault at the far end off the line

CAPACITOR = "series compensation"
# A capacitive VT is true only at the power frequency, and Z0 is known only there. So a capacitor
# outside the loop, whose ringing and varistor put much at other frequencies, errs it too.
RINGING = 0.15  # of the drop to the fault
MOST_COMPENSATION = 0.7  # of the line's reactance

SCATTER = "the scatter between windows"
SATURATION = "CT saturation"
SECOND_PLACE = "fault resistance, which fits two places"
RESOLUTION_PU = 0.003  # a span or so: no phasor places a fault more closely

UNEVEN_LINE = "the line's uneven construction"
# Two-ended: towers, sag and transposition vary along what is given as uniform. On real lines that
# leaves a steady bias of about 2 %, which no scatter shows.
UNEVEN_PU = 0.028
