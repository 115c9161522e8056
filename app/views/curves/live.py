"""The plots, following the device."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent

from app.device.state import DeviceState, Reading, Targets
from app.protection.logic.terms import TRIP_SUFFIX
from app.protection.registry import FUNCTIONS
from app.views.curves.plots import CurvePlots
from app.views.curves.tracks import CLOCKS, Series, Track, tracks_of
from app.views.workspace import Workspace

_MAX_READINGS = 200


class Disturbance:
    """The readings of the latest disturbance, from the one before its pickup up to its trip."""

    def __init__(self) -> None:
        self.readings: list[Reading] = []
        self.running = False
        self._latest: Reading | None = None
        self._targets: Targets | None = None
        self._untimed = False  # the fault came from the targets, and the log has yet to time it

    def follow(self, state: DeviceState) -> bool:
        """Take the device's state, and say whether the readings have changed."""
        changed = state.reading is not self._latest and self._add(state.reading)
        targets = state.targets
        if targets is None or targets.phasors is None:
            self._targets = None
        elif self._targets is None and self.readings:
            self._targets = targets
            self._untimed = self._add_fault(targets)
            changed |= self._untimed
        if self._untimed and self._targets and (took_s := _operating_s(state, self._targets)):
            self._time_fault(took_s)
            changed = True
        return changed

    def _add(self, reading: Reading | None) -> bool:
        before, self._latest = self._latest, reading
        if reading is None:
            self.readings, self.running, self._untimed = [], False, False
            return True
        tripped = reading.status.get("TRIP", False)
        was_tripped = before is not None and before.status.get("TRIP", False)
        picked_up = any(reading.status.get(name) for name in FUNCTIONS)
        if (tripped and was_tripped) or not (tripped or picked_up):
            self.running = False
            return False
        if not self.running:
            self._untimed = False
            self.readings = [] if before is None else [replace(before, status={})]
        elif len(self.readings) >= _MAX_READINGS:
            del self.readings[2::2]
        self.readings.append(reading)
        self.running = True
        return True

    def _add_fault(self, targets: Targets) -> bool:
        """A quick trip may come and go between two polls. The targets tell what was missed."""
        last = self.readings[-1]
        if any(last.status.get(name) for name in targets.elements):
            return False
        status = dict.fromkeys(targets.elements, True)
        timers = self.readings[-2:][0].quantities  # the open breaker has reset them since
        self.readings[-1] = replace(last, phasors=targets.phasors, status=status, quantities=timers)
        self.running = False
        return True

    def _time_fault(self, took_s: float) -> None:
        """End the path at the trip, and begin it at the pickup if no poll saw that."""
        *earlier, last = self.readings
        timing = [each for each in earlier if any(map(each.status.get, last.status))]
        if not timing:
            timing = [replace(last, quantities=dict.fromkeys(CLOCKS, 0))]
            earlier += timing
        clocks = (
            each.clock for each in FUNCTIONS.values() if each.clock and each.name in last.status
        )
        quantities = {**last.quantities, **dict.fromkeys(clocks, took_s)}
        tripped = replace(last, received_s=timing[0].received_s + took_s, quantities=quantities)
        self.readings, self._untimed = [*earlier, tripped], False


def _operating_s(state: DeviceState, targets: Targets) -> float | None:
    """From pickup to trip, by the device's event log."""
    risen = {event.name: event.time for event in state.events if event.state}
    for name in targets.elements:
        pickup, trip = risen.get(name), risen.get(name + TRIP_SUFFIX)
        if pickup and trip and bool(pickup.tzinfo) == bool(trip.tzinfo) and trip >= pickup:
            return (trip - pickup).total_seconds()
    return None


class LiveCurvePlots(CurvePlots):
    """The path of a disturbance stays until the next one, since it may last only a few cycles."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.display)
        self._workspace = workspace
        self._disturbance = Disturbance()
        self._paths: dict[str, Track] | None = None  # None while they are out of date
        for plot in self.plots:
            plot.cache_axes()
        workspace.link.updated.connect(self._follow)
        workspace.document.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        if self._disturbance.follow(self._workspace.link.state):
            self._paths = None
        self._refresh()

    def _redraw(self) -> None:
        super()._redraw()
        self._paths = None

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        link, settings = self._workspace.link, self._workspace.live_settings
        self.show_settings(settings)
        if self._paths is None:
            readings = self._disturbance.readings
            self._paths = tracks_of(Series.of_readings(readings), settings) if readings else {}
            for plot in self.plots:
                plot.show_paths(self._paths)
        reading = link.state.reading
        if reading is None:
            self.show_moment({}, 0, {}, {})
            return
        running = self._disturbance.running
        tracks = self._paths if running else tracks_of(Series.of_readings([reading]), settings)
        self.show_moment(tracks, -1, reading.status, reading.quantities, link.stale)
