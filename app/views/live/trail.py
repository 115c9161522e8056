"""Where the loop impedances have lately been."""

from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from app.device.state import DeviceState, Reading, Targets
from app.dsp.signals import LOOPS, Complexes
from app.model.zone import Zone
from app.protection.element import ZONES
from app.views.live.basis import Basis
from app.views.plots.loops import faulted_loops

TRAIL_S = 3.0
_MAX_POINTS = 120
_LEAP = 0.3  # of an impedance, between two readings. That is a switching, and has no path to draw.


def impedances_of(reading: Reading, basis: Basis) -> Complexes | None:
    """The device's own loop impedances, or else those of its phasors."""
    if reading.impedances is not None or reading.phasors is None:
        return reading.impedances
    return basis.impedances(reading.phasors)


def _picked_up(status: Mapping[str, bool]) -> str:
    """The faulted phases, as a fault's type, while a zone has picked up."""
    if not any(map(status.get, ZONES)):
        return ""
    phases = "".join(phase for phase in "ABC" if status.get(f"PHASE_{phase}"))
    return f"{phases}G" if len(phases) == 1 else phases.replace("AC", "CA")


class Trail:
    """After a trip it holds the faulted loop, since the fault was too brief to be watched."""

    def __init__(self) -> None:
        self._points: deque[tuple[float, Complexes]] = deque(maxlen=_MAX_POINTS)
        self._reading: Reading | None = None
        self._fault: Complexes | None = None
        self._targets: Targets | None = None
        self._zones_at_fault: Sequence[Zone] | None = None
        self.zones_changed = False  # since the fault that is held

    @property
    def held(self) -> bool:
        return self._fault is not None

    def follow(self, state: DeviceState, basis: Basis) -> None:
        reading, targets = state.reading, state.targets
        if reading is None or (self.held and targets is None):
            self._points.clear()
            self._fault = None
        if targets is not None and targets.phasors is not None:
            zones = state.settings.zones if state.settings else None
            if not self.held or self._zones_at_fault is None:
                self._zones_at_fault = zones
            self.zones_changed = zones != self._zones_at_fault
            if targets is not self._targets or not self.held:
                faulted = np.isin(LOOPS, faulted_loops(targets.fault_type))
                impedances = basis.impedances(np.asarray(targets.phasors))
                self._fault = np.where(faulted, impedances, np.nan)
        elif reading is not None and reading is not self._reading:
            self._add(reading, basis)
        self._reading, self._targets = reading, targets

    def impedances(self) -> Complexes:
        """Rows as `LOOPS`, oldest first. In a fault, only the loops that measure it have any."""
        if self._fault is not None:
            return self._fault[:, np.newaxis]
        points = np.array([point for _, point in self._points], complex).reshape(-1, len(LOOPS)).T
        sizes = np.abs(points)
        smooth = np.abs(np.diff(points)) <= _LEAP * np.maximum(sizes[:, 1:], sizes[:, :-1])
        points[:, :-1][~np.logical_and.accumulate(smooth[:, ::-1], axis=1)[:, ::-1]] = np.nan
        if self._reading is not None and (fault_type := _picked_up(self._reading.status)):
            points[~np.isin(LOOPS, faulted_loops(fault_type))] = np.nan
        return points

    def _add(self, reading: Reading, basis: Basis) -> None:
        if (impedances := impedances_of(reading, basis)) is not None:
            self._points.append((reading.received_s, impedances))
        # Two points stay however slowly the device is polled.
        while len(self._points) > 2 and self._points[0][0] < reading.received_s - TRAIL_S:
            self._points.popleft()
