"""Waveforms, phasors, measurements, the R-X plane and events, all at once."""

import time
from collections.abc import Container

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from app.device.dnp3.table import points_of
from app.device.profiles import PROFILES
from app.device.state import Capability, DeviceState, Reading, Snapshot
from app.project.links import journal_of
from app.protection.status import DETAILS
from app.views.live.basis import basis_of
from app.views.live.events import EventTable
from app.views.live.trail import Trail, impedances_of
from app.views.live.waveforms import Waveforms
from app.views.plots.phasors import PhasorDiagram, referred_to_va
from app.views.plots.plane import Plane
from app.views.units import format_age
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    Switch,
    action,
    column,
    holding,
    set_kind,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Placeholder, fade
from app.views.widgets.measurements import Measurements
from app.views.widgets.pages import LazyStack
from app.views.widgets.readout import Lamps
from app.views.workspace import Workspace

_TEXT_MS = 250  # digits that changed with every frame could not be read


class Overview(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._link = workspace, workspace.link
        self._state = DeviceState()  # what is on show: the link's, unless paused
        self._drawn: tuple[Snapshot | None, Reading | None] = (None, None)
        self._trail, self._basis = Trail(), basis_of(workspace)
        self.pause = action(self, self.tr("Pause"), self._follow, "Ctrl+Space", "pause")
        self.pause.setCheckable(True)
        self.all_events = action(self, self.tr("Show all bits and events"), self._redraw)
        self.all_events.setIconText(self.tr("All"))
        self.all_events.setCheckable(True)
        self.stored_events = action(self, self.tr("Show the stored events"), self._show_stored)
        self.stored_events.setIconText(self.tr("Stored…"))
        self.instant = Switch(self.tr("Now"), self.tr("At the fault"))
        self.waveforms, self.diagram = Waveforms(), PhasorDiagram()
        self.measurements, self.lamps = Measurements(), Lamps()
        self.events = EventTable(workspace.ours)
        self.plane = Plane(workspace.display)
        self.components = Switch(self.tr("Phase"), self.tr("Sequence"))
        self.age, self._plane_note = ElidedLabel(kind="muted"), ElidedLabel(kind="muted")
        self._profile = profile = PROFILES.get(workspace.relay.profile)
        self._has_samples = profile is None or profile.can(Capability.WAVEFORMS)
        self._main = Placeholder(self.waveforms if self._has_samples else self.diagram)
        self.characteristics = LazyStack({"plane": self._plane_panel, "curves": self._curves_panel})
        self._lay_out()
        self._text_timer = QTimer(self, interval=_TEXT_MS)
        self._text_timer.timeout.connect(self._show_text)
        self._text_timer.start()
        self.components.changed.connect(self._redraw)
        self.instant.changed.connect(self._redraw)
        workspace.display.on_change(self, self._redraw)
        workspace.settings_changed.connect(self._redraw)
        workspace.relay_changed.connect(self._redraw)
        self._link.updated.connect(self._follow)

    def _plane_panel(self) -> QWidget:
        self.plane.cache_axes()
        fit = tool_button(self.plane.fit_action, with_text=False)
        return Panel(self.tr("R-X plane"), self.plane, self._plane_note, fit)

    def _curves_panel(self) -> QWidget:
        from app.views.curves.live import LiveCurvePlots

        curves = LiveCurvePlots(self._workspace)
        curves.readout.hide()  # the measurements are beside it
        return Panel("", curves)

    def _lay_out(self) -> None:
        self.characteristics.select("plane")
        self._numbers = Panel(self.tr("Measurements"), self.measurements, self.instant)
        self.instant.hide()
        left = self._with_waveforms() if self._has_samples else self._without_waveforms()
        log = holding(column(self.lamps, self.events))
        stores = self._profile and self._profile.gives_up_events and self._workspace.project
        tools = [self.stored_events, self.all_events] if stores else [self.all_events]
        events = Panel(
            self.tr("Status and events"), log, self.events.zone, *map(tool_button, tools)
        )
        right = splitter("live-right", (self.characteristics, 13), (events, 7), vertical=True)
        self.setLayout(column(splitter("live", (left, 3), (right, 2))))

    def _with_waveforms(self) -> QWidget:
        # Wide enough for any age, so that a new one does not lay the page out again.
        self.age.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 22))
        self.age.setContentsMargins(0, 0, 6, 0)
        self.age.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        waves = Panel(self.tr("Waveforms"), self._main, self.age, tool_button(self.pause))
        phasors = Panel(self.tr("Phasors"), self.diagram, self.components)
        lower = splitter("live-lower", (phasors, 3), (self._numbers, 5))
        return splitter("live-left", (waves, 4), (lower, 3), vertical=True)

    def _without_waveforms(self) -> QWidget:
        phasors = Panel(self.tr("Phasors"), self._main, self.components, tool_button(self.pause))
        return splitter("live-phasors", (phasors, 4), (self._numbers, 3), vertical=True)

    def _show_stored(self) -> None:
        from app.views.live.stored_events import StoredEventsDialog

        if project := self._workspace.project:
            name = self._workspace.relay.name
            StoredEventsDialog(self, name, journal_of(project.folder, name)).open()

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
        self._redraw()

    def _follow(self) -> None:
        if self.pause.isChecked():
            return
        self._state = self._link.state
        self._basis = basis_of(self._workspace, self._basis)
        self._trail.follow(self._state, self._basis)
        self._draw()

    def _redraw(self) -> None:
        self._drawn, self._basis = (None, None), basis_of(self._workspace)
        self._draw()
        self._show_text()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        basis = self._basis
        units = self._workspace.display.units(basis.settings)
        snapshot, reading = self._state.snapshot, self._state.reading
        if snapshot is not None and snapshot is not self._drawn[0]:
            frequency_hz = reading.frequency_hz if reading else None
            self._main.say("")
            self.waveforms.show_snapshot(snapshot, basis, frequency_hz, units)
        if reading is None or reading is not self._drawn[1]:
            phasors, sequence = self._measured().phasors, self.components.index == 1
            self.diagram.show_sequence(sequence, basis.is_acb(phasors) if sequence else None)
            self.diagram.show_phasors(phasors, units)
            self.characteristics.select("plane" if basis.has_distance else "curves")
            self.plane.show_settings(self._state.settings or basis.settings)
            self.plane.show_expansion(
                _bits_at_fault(self._state), reading.quantities if reading else {}
            )
            self.plane.show_loops(self._trail.impedances())
            hidden = DETAILS if self._workspace.ours and not self.all_events.isChecked() else ()
            self.lamps.show_bits(_lamps(reading, basis.lamps, hidden) if reading else {})
        self._drawn = (snapshot, reading)

    def _show_text(self) -> None:
        if not self.isVisible():
            return
        state, paused = self._state, self.pause.isChecked()
        self._offer_fault()
        reading = self._measured()
        stale = self._link.stale and not paused
        units = self._workspace.display.units(self._basis.settings)
        self.measurements.show_values(
            reading.phasors,
            impedances_of(reading, self._basis),
            reading.frequency_hz,
            units,
            sequence=self.components.index == 1,
            is_acb=self._basis.is_acb(reading.phasors),
            stale=stale,
            metered=reading.quantities,
        )
        side = self.tr("secondary") if units.secondary else self.tr("primary")
        self._numbers.title.show_text(self._title(reading, side))
        self.events.show_events(state.events, self.all_events.isChecked())
        self.events.set_placeholder(self._why_not(Capability.EVENTS) or self.tr("No events yet."))
        self._plane_note.show_text(self._describe_plane())
        for widget in (self.waveforms, self.diagram, self.plane, self.lamps):
            fade(widget, stale and state.reading is not None)
        self._show_age(state.snapshot, paused, stale)

    def _title(self, reading: Reading, side: str) -> str:
        is_acb = self._basis.is_acb(reading.phasors)
        if self.components.index == 0:
            title = self.tr("Measurements (RMS, {side})")
        elif is_acb is None:
            title = self.tr("Sequence (RMS, {side}): the phase rotation is unknown")
        elif self._basis.set_acb is None:
            title = self.tr("Sequence (RMS, {side}): {rotation}, judged by the voltages")
        else:
            title = self.tr("Sequence (RMS, {side}): {rotation}, as set")
        return title.format(side=side, rotation="A-C-B" if is_acb else "A-B-C")

    def _measured(self) -> Reading:
        """The latest reading or, if that is chosen, what the relay measured as it tripped."""
        targets = self._state.targets
        if self.instant.index == 1 and targets is not None and targets.phasors is not None:
            return Reading(0.0, referred_to_va(np.asarray(targets.phasors)))
        return self._state.reading or Reading(0.0)

    def _offer_fault(self) -> None:
        self.instant.setVisible(self._trail.held)
        if not self._trail.held:
            self.instant.select(0)

    def _describe_plane(self) -> str:
        if self._trail.held and self._trail.zones_changed:
            return self.tr("Held at a fault from before these zones were set")
        if self._trail.held:
            return self.tr("Held at the fault until reset")
        if self._state.reading is not None and self._state.reading.no_impedances:
            return self._state.reading.no_impedances
        if self._basis.settings is None:
            return self.tr("Its zones are not known")
        if not self._basis.has_ground_loops:
            return self.tr("Ground loops need k0 or the line's Z0")
        return self.tr("The editor's zones") if self._state.settings is None else ""

    def _show_age(self, snapshot: Snapshot | None, paused: bool, stale: bool) -> None:
        if snapshot is None:
            reason = self._why_not(Capability.WAVEFORMS) or self.tr("No samples yet.")
            if not self._has_samples and self._link.session is not None:
                reason = ""
            if (point_map := points_of(self._state).map) is not None and not point_map.points:
                reason = self.tr(
                    "To fill this page, give the device's points roles on Link › Points."
                )
            self._main.say(reason)
            self.age.show_text("")
            return
        age = format_age(time.monotonic() - snapshot.received_s)
        text = self.tr("Paused · {age} old") if paused else self.tr("{age} old")
        self.age.show_text(text.format(age=age))
        set_kind(self.age, "warning" if paused or stale else "muted")

    def _why_not(self, capability: Capability) -> str:
        session = self._link.session
        return self.tr("Not connected.") if session is None else session.why_not(capability)


def _lamps(reading: Reading, names: tuple[str, ...], hidden: Container[str]) -> dict[str, bool]:
    """The usual bits, and any other that is set."""
    usual = {name: reading.status[name] for name in names if name in reading.status}
    others = (name for name, on in reading.status.items() if on and not name.endswith("TRIP"))
    return usual | {name: True for name in others if name not in hidden}


def _bits_at_fault(state: DeviceState) -> dict[str, bool]:
    """The status, with the pickups that the targets tell of: a poll may have missed them."""
    bits = dict(state.reading.status) if state.reading else {}
    if state.targets is not None:
        bits |= dict.fromkeys(state.targets.elements, True)
        bits |= {f"PHASE_{phase}": phase in (state.targets.fault_type or "") for phase in "ABC"}
    return bits
