"""The full-cycle comparators of the zones.

They see the faulted loop twice. The prompt impedance is the chosen filter's, and serves from one
cycle after an onset. The steady one is the DFT's, averaged twice more over a cycle, and takes over
when its window of three cycles is clear. It rejects the ringing of a long line, which behind a
weak source can be many times the fault's own voltage.
"""

from dataclasses import dataclass

import numpy as np

from app.dsp.impedance import ratio, to_loops
from app.dsp.signals import Bools, Complexes
from app.dsp.streaming import History, running_mean
from app.protection.characteristics import contains, is_directional, reach
from app.protection.element import Measured
from app.protection.elements.distance.polarising import Polarising
from app.protection.elements.distance.reactance import PolarisedTop
from app.protection.elements.distance.security import ReachSecurity
from app.protection.elements.distance.selection import Selection, Selector
from app.protection.elements.distance.settings import DistanceSettings
from app.protection.elements.distance.zone_settings import Zone
from app.protection.timers import Counter, Counts

_CLOSE_IN = 0.05  # of the reach: this near a polygon's corner, the direction alone decides
_MOST_EXPANSION = 4  # of a mho, in lengths of the line; unbounded, it would be a half-plane
_STEADY_CYCLES = 3
_CONFIRM_CYCLES = 2  # a steady impedance that stays in zone 1 this long is in it, however it moves


@dataclass(frozen=True, eq=False)
class Comparison:
    selection: Selection
    z: Complexes  # of the faulted loop: the steady impedance, or until then the prompt one
    tail: Complexes  # of the expanded mho
    inside: Bools  # a row for each zone


class FullCycle:
    def __init__(self, settings: DistanceSettings) -> None:
        self._per_cycle = per_cycle = settings.measurement.samples_per_cycle
        self._polarising = Polarising(per_cycle)
        self._selector = Selector(per_cycle)
        self._top = PolarisedTop(per_cycle)
        self._crossing_for = Counter()
        self._dft = History(2 * (per_cycle - 1))
        self._valid_for = Counter()
        self._security = ReachSecurity(per_cycle)
        self._steady_inside_for = Counter()
        self.apply(settings)

    def apply(self, settings: DistanceSettings) -> None:
        self._settings = settings

    def process(self, measured: Measured, started: Bools, swinging: Bools) -> Comparison:
        per_cycle, settings = self._per_cycle, self._settings
        polarising = self._polarising.process(measured, settings.system.nominal_v)
        selection = self._selector.process(measured, polarising, swinging, settings)
        clear_for = np.minimum(measured.since_onset, self._valid_for(measured.valid) + per_cycle)
        crossing_for = self._crossing_for(selection.cross_country)  # its onset may have been missed
        clear_for = np.where(
            crossing_for, np.minimum(clear_for, crossing_for + per_cycle), clear_for
        )
        is_steady = (clear_for > _STEADY_CYCLES * per_cycle) & started
        is_steady &= ~np.isnan(selection.z)
        steady, ambiguous = self._steady(measured, selection.loop)
        z = np.where(is_steady, steady, np.where(started, selection.z, np.nan))
        most_ohm = _MOST_EXPANSION * settings.line.z1_ohm
        tail = selection.tail * (most_ohm / np.maximum(np.abs(selection.tail), most_ohm))
        zones = settings.zones_in_use.values()
        seen = [z * self._own_k0(zone, measured, selection) for zone in zones]
        inside = np.array(
            [self._inside(*each, tail, selection) for each in zip(zones, seen, strict=True)]
        )

        inside[0] &= ~(ambiguous | self._top.process(measured, selection, seen[0], settings))
        margin = self._security.margin_ohm(z, selection.tail, measured.since_onset)
        long_inside = self._steady_inside_for(inside[0] & is_steady) > _CONFIRM_CYCLES * per_cycle
        if inside[0].any():
            further = seen[0] + margin * (reach(settings.zone1, False) / settings.zone1.reach_ohm)
            inside[0] &= self._inside(settings.zone1, further, tail, selection) | long_inside
        return Comparison(selection, z, tail, inside)

    def _steady(self, measured: Measured, loop: Counts) -> tuple[Complexes, Bools]:
        """The steady impedance, and whether it may stand for two places on the line.

        It may where a long line's charging outweighs what a weak source gives, so that the loop's
        current reverses before the reach. Zone 1 then leaves the fault to zone 2.
        """
        once = running_mean(self._dft.extend(measured.dft), self._per_cycle)
        phasors = running_mean(once, self._per_cycle)
        at = loop * measured.count + np.arange(measured.count)
        midway = self._settings.loops.currents(phasors).take(at)
        ambiguous = np.zeros(measured.count, bool)
        if self._settings.line.c1_nf_per_km:
            here = to_loops(phasors[3:], self._settings.line.k0).take(at)
            ambiguous = ((2 * midway - here) * here.conj()).real < 0
        return ratio(to_loops(phasors[:3]).take(at), midway, 0.0), ambiguous

    def _own_k0(self, zone: Zone, measured: Measured, selection: Selection) -> Complexes | float:
        """What the loop's impedance is multiplied by, where the zone's k0 is not the line's."""
        k0, line_k0 = self._settings.k0_of(zone), self._settings.line.k0
        if k0 == line_k0:
            return 1.0
        at = selection.loop * measured.count + np.arange(measured.count)
        usual, own = (to_loops(measured.dft[3:], each).take(at) for each in (line_k0, k0))
        return ratio(usual, own, 0.0)

    def _inside(self, zone: Zone, z: Complexes, tail: Complexes, selection: Selection) -> Bools:
        phase = self._inside_shape(zone, False, z, tail, selection)
        if zone.same_for_ground:
            return phase
        return np.where(
            selection.loop < 3, self._inside_shape(zone, True, z, tail, selection), phase
        )

    def _inside_shape(
        self, zone: Zone, ground: bool, z: Complexes, tail: Complexes, selection: Selection
    ) -> Bools:
        if not zone.measures(ground):
            return np.zeros(z.shape, bool)
        start = tail if self._settings.distance.polarisation == "memory" else 0
        inside = contains(zone, ground, z, start)
        if not is_directional(zone, ground):
            return inside & (selection.forward | selection.reverse)
        if zone.shape_of(ground) != "mho":
            inside |= np.abs(z) < _CLOSE_IN * abs(reach(zone, ground))
        return inside & (selection.forward if zone.direction == "forward" else selection.reverse)
