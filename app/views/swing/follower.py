"""Gathering a swing from a device's readings and its event log."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from app.analysis.swing import Edge
from app.device.state import DeviceState, Reading
from app.dsp.signals import EXCHANGED_CHANNELS
from app.grid.machines.simulation import ROTOR_SUFFIX
from app.protection.elements.swing.element import TRACES
from app.protection.settings.group import Settings
from app.views.swing.event import (
    KEPT_BITS,
    STARTING_BITS,
    SwingEvent,
    positive_impedance,
    start_of,
)
from app.views.swing.paths import Span

_BEFORE_S = 0.5
_QUIET_S = 1.5  # after which an event is over
_SPANS_S = (2, 4, 8)  # a longer event scrolls, by half of the last
_MAX_READINGS = 2000


class SwingFollower:
    """Gathers the latest event, and keeps it until the next. Before the first it scrolls.

    Readings come only as often as the link allows, so bits are timed by the device's own event log
    where it has one. So are the readings if they have its time, as a simulation may fall behind.
    """

    def __init__(self) -> None:
        self._begin()

    def _begin(self) -> None:
        self.start_s: float | None = None  # on the readings' clock, like every time here
        self.running = False
        self._readings: deque[tuple[Reading, Mapping[str, float]]] = deque(maxlen=_MAX_READINGS)
        self._kept: list[tuple[Reading, Mapping[str, float]]] = []
        self._edges: list[Edge] = []
        self._state = DeviceState()
        self._active_s = -math.inf
        self._scenario_s = 0.0  # how long a simulated system had run, when last seen
        self._restart_s = -math.inf  # when it began again; the least delay seen
        self._log_offset_s = math.inf  # from the device's clock; the least delay seen
        self._skew_s: float | None = None  # of ours from the device's clock, if readings have that
        self._logged: list[Edge] = []  # on the device's clock
        self._seen: list[Edge] = []
        self._at_first: list[Edge] = []  # what was up already, so the log has no rise of it

    def follow(self, state: DeviceState, system_traces: Mapping[str, float]) -> bool:
        """Take the device's state, and say whether there is anything new to draw."""
        before, reading = self._state, state.reading
        if reading is None or reading is before.reading:
            return False
        if reading.clock_s is not None:
            if self._readings and reading.clock_s < self._readings[-1][0].received_s:
                self._begin()  # its clock was set back
            if self._skew_s is None:
                self._restart_s = math.inf  # it was on our clock
            self._skew_s, self._log_offset_s = reading.received_s - reading.clock_s, 0.0
            reading = replace(reading, received_s=reading.clock_s)
        self._state, now_s = state, reading.received_s
        self._readings.append((reading, system_traces))
        was = before.reading.status if before.reading else {}
        self._seen += (
            (now_s, name, not was.get(name))
            for name in KEPT_BITS
            if reading.status.get(name, False) != was.get(name, False)
        )
        if before.reading is None:
            self._at_first = [edge for edge in self._seen if edge[1] == "PSB"]
        elif self._state.events is not before.events:
            self._take_log(before, now_s)
        if any(reading.status.get(name) for name in STARTING_BITS):
            self._active_s = now_s
        if now_s - self._active_s > _QUIET_S:
            self.running, self._logged, self._seen, self._at_first = False, [], [], []
            return self.start_s is None
        if not self.running:
            self.running, self.start_s = True, self._active_s
            oldest_s = now_s - _QUIET_S - self._log_offset_s
            self._logged = [edge for edge in self._logged if edge[0] >= oldest_s]
        self._keep(now_s)
        return True

    def follow_scenario(self, now_s: float, scenario_s: float) -> None:
        """What came before a simulated system's restart is no part of the next event."""
        if scenario_s < self._scenario_s:
            self.running, self._active_s, self._restart_s = False, -math.inf, math.inf
        self._scenario_s = scenario_s
        self._restart_s = min(self._restart_s, now_s - (self._skew_s or 0) - scenario_s)

    def event(self, settings: Settings) -> tuple[SwingEvent, Span]:
        if self.start_s is None:
            origin_s = self._readings[-1][0].received_s if self._readings else 0
            span = (-float(_SPANS_S[1]), 0.0)
            kept = [each for each in self._readings if each[0].received_s >= origin_s + span[0]]
        else:
            origin_s, kept = start_of(self._edges) or self.start_s, self._kept
            span = _span(kept[-1][0].received_s - origin_s)
        readings, unknown = [reading for reading, _ in kept], np.full(6, np.nan, complex)
        phasors = np.array([unknown if r.phasors is None else r.phasors for r in readings])
        if settings.system.rotation == "acb":
            phasors = phasors.reshape(-1, 6)[:, EXCHANGED_CHANNELS]
        rotors = [name for _, latest in kept[-1:] for name in latest if name.endswith(ROTOR_SUFFIX)]
        event = SwingEvent(
            np.array([reading.received_s for reading in readings]) - origin_s,
            positive_impedance(phasors.reshape(-1, 6).T, settings),
            {name: np.array([r.quantities.get(name, np.nan) for r in readings]) for name in TRACES},
            {
                name.removesuffix(ROTOR_SUFFIX): np.array([t.get(name, np.nan) for _, t in kept])
                for name in rotors
            },
            tuple((at_s - origin_s, name, state) for at_s, name, state in self._edges),
        )
        return event, span

    def _take_log(self, before: DeviceState, now_s: float) -> None:
        known = set(before.events)
        for event in (event for event in self._state.events if event not in known):
            at_s = event.time.timestamp()
            # Setting the device's clock, or a stalled simulation, starts the estimate again.
            drifted = now_s - at_s > self._log_offset_s + _BEFORE_S and not self.running
            if self._skew_s is None and (drifted or now_s - at_s < self._log_offset_s):
                self._log_offset_s = now_s - at_s
            if event.name in KEPT_BITS:
                self._logged.append((at_s, event.name, event.state))
            if event.name in STARTING_BITS and event.state:
                self._active_s = now_s

    def _keep(self, now_s: float) -> None:
        assert self.start_s is not None
        from_s = max(self.start_s - _BEFORE_S, now_s - _SPANS_S[-1] - _BEFORE_S)
        shown_s = max(from_s, min(self._restart_s, now_s))
        self._kept = [each for each in self._readings if each[0].received_s >= shown_s]
        self._logged = _thinned(self._logged, from_s - self._log_offset_s)
        self._seen = _thinned(self._seen, from_s)
        logged = [(at_s + self._log_offset_s, name, state) for at_s, name, state in self._logged]
        edges = [*self._at_first, *logged] if logged else self._seen
        self._edges = [edge for edge in edges if edge[0] >= self._restart_s]


def _thinned(edges: list[Edge], from_s: float) -> list[Edge]:
    """Of the edges that have scrolled away, keep each bit's first rise and its last change."""
    old = [edge for edge in edges if edge[0] < from_s]
    first = {edge[1]: edge for edge in reversed(old) if edge[2]}
    last = {edge[1]: edge for edge in old}
    kept = {*first.values(), *last.values()}
    return [edge for edge in edges if edge[0] >= from_s or edge in kept]


def _span(length_s: float) -> Span:
    longest = _SPANS_S[-1]
    if length_s <= longest:
        return -_BEFORE_S, next(span for span in _SPANS_S if span >= length_s)
    end_s = math.ceil(2 * length_s / longest) * longest / 2
    return end_s - longest, end_s
