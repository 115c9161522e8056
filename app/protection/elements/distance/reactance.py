"""The polarised top of zone 1's quadrilateral.

Resistance in a fault appears as Rf · If / I, where If is the current in the fault and I the loop's.
On export I leads If, so a far fault sinks under a level top. The top therefore turns about the
reach to the angle of If / I. I2 stands for If, or for a balanced fault the change in I1, as neither
holds any load. The top only ever turns down, so the zone stays within its drawing.
"""

import math

import numpy as np

from app.dsp.impedance import ratio
from app.dsp.signals import Bools, Complexes, Floats
from app.dsp.streaming import History, Hold
from app.model.line import polar
from app.protection.characteristics import reach, tilt_deg
from app.protection.element import Measured
from app.protection.elements.distance.selection import POSITIVE, Selection
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.elements.distance.zone_settings import POLYGONS

_MOST_DROOP = math.radians(60)
_LEAST_I2 = 0.1  # of I0. With less, as behind an inverter, I0 polarises a ground loop.


class PolarisedTop:
    def __init__(self, per_cycle: int) -> None:
        self._per_cycle = per_cycle
        self._recent = History(per_cycle // 4)
        self._load = Hold()

    def process(
        self, measured: Measured, selection: Selection, z: Complexes, settings: DistanceSettings
    ) -> Bools:
        """Where `z` is cut off from zone 1."""
        load = self._load(self._recent.delay(measured.i_sequence[1]), measured.since_onset == 0)
        zone, above = settings.zone1, np.zeros(measured.count, bool)
        for ground in (False, True):
            if zone.shape_of(ground) in POLYGONS and zone.direction == "forward":
                droop = self._droop(measured, selection, load, settings)
                top = np.exp(1j * (math.radians(tilt_deg(zone, ground)) + droop))
                is_above = ((z - reach(zone, ground)) * top.conj()).imag > 0
                above |= is_above & (droop < 0) & ((selection.loop < 3) == ground)
        return above

    def _droop(
        self, measured: Measured, selection: Selection, load: Complexes, settings: DistanceSettings
    ) -> Floats:
        """In radians, and never positive."""
        (i0, i1, i2), (_, _, v2) = measured.i_sequence, measured.v_sequence
        turns = (measured.tracked_pu - 1) * measured.since_onset / self._per_cycle
        change = (i1 - load * np.exp(2j * np.pi * turns)) * POSITIVE[selection.loop]
        negative = i2 * POSITIVE[selection.loop].conj()
        has_i2 = np.abs(i2) > _LEAST_I2 * np.abs(i0 * selection.grounded)
        unbalanced = np.where(has_i2 | (selection.loop >= 3), negative, i0)
        polarising = np.where(selection.balanced, change, unbalanced)
        source = np.where(selection.balanced, 0, np.nan_to_num(ratio(-v2, i2, 0.0)))
        angle = np.angle(polarising * selection.current.conj()) - _lead(source, settings)
        droop: Floats = angle.clip(-_MOST_DROOP, 0)
        return droop


def _lead(source: Complexes, settings: DistanceSettings) -> Floats:
    """By how much this end's share leads the current in a far-bus fault, if it does."""
    line = settings.line
    far = polar(line.far_source_ohm, line.far_source_deg)
    lead: Floats = np.maximum(np.angle(far * (source + line.z1 + far).conj()), 0)
    return lead
