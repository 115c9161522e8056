"""Whether the impedance that was read is inside the relay's circle, and which circle that is."""

import cmath

from PySide6.QtWidgets import QWidget

from app.device.dsp56807.zone import centre_in_force, centre_of, is_held, reach_text
from app.device.state import SIMULATED_PORT, Capture, DeviceState
from app.protocol.dsp56807 import is_inside
from app.views.units import Units
from app.views.widgets.basics import column, label, set_kind
from app.views.workspace import Workspace


class CircleNote(QWidget):
    """What is known of the relay's zone, and what is only assumed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.circle, self.doubt = label(wrap=True), label(kind="muted", wrap=True)
        self.setLayout(column(self.circle, self.doubt))
        self._sent_before = ""
        workspace.link.updated.connect(self._refresh)
        workspace.revised.connect(self._recall)
        self._recall()

    def _recall(self) -> None:
        history = self._workspace.history
        is_real = self._workspace.relay.port != SIMULATED_PORT  # which each link switches on anew
        last = history.last_on_device() if history and is_real else None
        self._sent_before = ""
        if last is not None and last.kind == "send" and is_held(last.settings):
            text = self.tr("If it has stayed on since {time}, it holds the {reach} sent then.")
            when = f"{last.time.astimezone():%Y-%m-%d %H:%M}"
            self._sent_before = text.format(time=when, reach=reach_text(centre_of(last.settings)))
        self._refresh()

    def _refresh(self) -> None:
        sent = self._workspace.link.state.settings
        if sent is None:
            circle = self.tr("Assumed: the power-up zone, {reach}.")
            doubt = self._sent_before or self.tr("The relay cannot report its zone.")
        else:
            circle = self.tr("Sent, not verified: {reach}.")
            doubt = self.tr("The relay cannot report its zone, and loses it when switched off.")
        self.circle.setText(circle.format(reach=reach_text(centre_in_force(sent))))
        set_kind(self.circle, "warning" if sent is None else "")
        self.doubt.setText(doubt)


class Lamp(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.light, self.loop = label(), label()
        latched = self.tr("A relay that has tripped repeats its cycle until it is reset.")
        self.note = label(latched, "muted", wrap=True)
        self.light.setContentsMargins(4, 3, 4, 3)
        self.setLayout(column(self.light, self.loop, self.note, CircleNote(workspace), margin=4))

    def show_state(self, state: DeviceState) -> None:
        text, kind = self._verdict(state.capture, centre_in_force(state.settings))
        self.light.setText(text)
        set_kind(self.light, kind)
        self.note.setVisible(kind == "tripped")
        self.loop.setVisible(state.capture is not None)
        if state.capture is not None:
            self.loop.setText(
                self.tr("ZA = {impedance}\nIA + 3 k0 I0 = {current}").format(
                    impedance=Units().format_phasor(state.capture.impedance, "Ω"),
                    current=Units().format_phasor(state.capture.current, "A"),
                )
            )

    def _verdict(self, capture: Capture | None, centre: complex) -> tuple[str, str]:
        if capture is None:
            return self.tr("○ No samples yet"), "muted"
        if not cmath.isfinite(capture.impedance):
            return self.tr("○ No current, so no impedance"), "muted"
        if is_inside(capture.impedance, centre):
            return self.tr("● INSIDE the zone"), "tripped"
        return self.tr("○ Outside the zone"), "ok"
