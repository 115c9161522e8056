"""The Settings page of a DSP56807 relay: its one mho, by its reach or by its centre.

The editor holds a whole Mhoscope `Settings`, which is what is stored. Only zone 1 and the line
are shown; the rest is kept as it was.
"""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from app.declarations import schema
from app.declarations.declaration import Declaration, Kind
from app.declarations.schema import SettingError
from app.device.dsp56807 import zone
from app.errors import MhoscopeError
from app.model.line import degrees, polar
from app.protection.advice import advise
from app.protection.settings.group import Settings
from app.protocol.dsp56807 import MAX_STEPS, R_STEP_OHM, X_STEP_OHM
from app.views.display import Display
from app.views.dsp56807.lamp import CircleNote
from app.views.plots.backdrop import dotted_shapes
from app.views.plots.handles import Handles
from app.views.plots.plane import Plane
from app.views.settings.history import history_actions
from app.views.settings.line_notice import LineNotice
from app.views.settings.notation import enter_from, set_notation, show_in_form
from app.views.units import Units
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    column,
    holding,
    label,
    row,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner
from app.views.widgets.form import DeclaredForm
from app.views.workspace import Workspace

_REACH, _ANGLE = "zone1.reach_ohm", "zone1.angle_deg"
_R, _X = "centre.r_ohm", "centre.x_ohm"
_CENTRE_HELP = "The relay is set by the centre of its circle, which is half its reach."
_CENTRE = {
    key: Declaration(Kind.NUMBER, 0.0, name, _CENTRE_HELP, "Ω", low, MAX_STEPS * step, step)
    for key, name, low, step in (
        (_R, "Centre R", 0, R_STEP_OHM),
        (_X, "Centre X", X_STEP_OHM, X_STEP_OHM),
    )
}
# What another relay's zone 1 may be set apart in.
_PLAIN_MHO = {
    "distance.enabled": True,
    "zone1.enabled": True,
    "zone1.shape": "mho",
    "zone1.direction": "forward",
    "zone1.delay_s": 0.0,
    "zone1.ground_shape": "mho",
    "zone1.ground_delay_s": 0.0,
}


class MhoPage(QWidget):
    def __init__(self, workspace: Workspace, tools: Sequence[QAction] = ()) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        declared = schema.declarations(Settings)
        reach = replace(declared[_REACH], help="The diameter of the circle. % is of the line.")
        self.form = DeclaredForm({_REACH: reach, _ANGLE: declared[_ANGLE], **_CENTRE})
        self.line = DeclaredForm(Settings, zone.LINE_KEYS)
        self.banner, self.warnings = Banner(), Banner(closable=False)
        self.will_hold, self._state = label(wrap=True), ElidedLabel(kind="muted")
        self.line_notice, self.plane = LineNotice(workspace), Plane(workspace.display)
        self.handles = Handles(self.plane, self._document, Display(self))  # in primary ohms
        self.handles.offer("zone1", alone=True)
        self.history_actions = history_actions(self, workspace, self.banner)
        self._lay_out([*tools, *self.history_actions])
        self.form.edited.connect(self._edit)
        self.line.edited.connect(self._edit)
        self._document.state_changed.connect(self._refresh)
        workspace.link.updated.connect(self._draw)
        workspace.exchanged.connect(self._go_live)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self.form.fields[_REACH].setFocus()

    def _lay_out(self, tools: Sequence[QAction]) -> None:
        about_line = self.tr("The line is not sent. It is drawn, and the zone is checked by it.")
        forms = column(
            *(label(self.tr("Zone"), "heading"), self.form, self.will_hold),
            *(label(self.tr("In the relay now"), "heading"), CircleNote(self._workspace)),
            *(label(self.tr("Line"), "heading"), self.line, label(about_line, "muted", True)),
            None,
            margin=6,
        )
        for place in (5, 3):
            forms.insertSpacing(place, self.fontMetrics().height())
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(holding(forms))
        hint = self.tr("Drag ● for the reach and ◆ for the angle. Dotted: as sent, or assumed.")
        plane = holding(column(self.plane, ElidedLabel(hint, "muted")))
        panel = Panel(self.tr("R-X plane"), plane, tool_button(self.plane.fit_action))
        left = holding(column(Panel("", scroll), self.warnings))  # a drag must not resize the plane
        bar = row(*(tool_button(tool) for tool in tools), None, self._state)
        self.setLayout(layout := column(bar, self.banner, self.line_notice))
        layout.addWidget(splitter("dsp56807", (left, 2), (panel, 3)), 1)

    def _edit(self, key: str, typed: object) -> None:
        if key in _CENTRE:
            self._edit_centre(key, typed)
            return
        enter_from(self.form if key in self.form.fields else self.line, self._document, key, typed)
        self._refresh()

    def _edit_centre(self, key: str, typed: object) -> None:
        centre = self._centre()
        try:
            ohm = _CENTRE[key].check(typed)
            assert isinstance(ohm, float)
            centre = complex(ohm, centre.imag) if key == _R else complex(centre.real, ohm)
            reach = round(2 * abs(centre), 9)
            changes = {_REACH: reach, "zone1.ground_reach_ohm": reach}
            self._document.edit({**changes, _ANGLE: round(degrees(centre), 9)})
        except (ValueError, SettingError) as error:
            self._refresh()
            text = self.tr("Not changed: {reason}").format(reason=error)
            self.form.show_notes({key: ("error", text)})

    def _centre(self) -> complex:
        mho = self._document.settings.zones[0]
        centre = polar(mho.reach_ohm / 2, mho.angle_deg)
        return complex(round(centre.real, 6), round(centre.imag, 6))

    def _make_plain(self) -> None:
        reach = {"zone1.ground_reach_ohm": self._document.settings.zones[0].reach_ohm}
        self._document.edit(_PLAIN_MHO | reach, self.tr("Make it one mho"))

    def _go_live(self) -> None:
        """After a send, the next step is to read samples."""
        self._workspace.page_wanted.emit("live")

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document, centre = self._document, self._centre()
        values, mistakes = document.neutral.values, document.mistakes
        show_in_form(self.line, values, document, Units(), {})
        set_notation(self.form.fields[_REACH], _REACH, document.neutral, Units())
        self.form.show_values({**values, _R: centre.real, _X: centre.imag}, keep=mistakes)
        self.form.show_notes({key: ("error", text) for key, text in mistakes.items()})
        self._state.show_text(self.tr("Unsaved edits") if document.modified else "")
        self.line_notice.refresh()
        self._judge()
        self._draw()

    def _judge(self) -> None:
        wanted, mho = self._document.neutral, self._document.settings.zones[0]
        is_plain = mho.ground_reach_ohm == mho.reach_ohm
        is_plain &= _PLAIN_MHO.items() <= wanted.values.items()
        remedy = None if is_plain else (self.tr("Make it one mho"), self._make_plain)
        try:
            preview = zone.preview(wanted)
        except MhoscopeError as error:
            self.will_hold.setText(self.tr("This cannot be sent."))
            self.warnings.tell(str(error), "error", remedy)
            return
        held = zone.centre_of(preview.settings)
        text = self.tr("The relay will hold {reach} (centre {centre}).")
        self.will_hold.setText(
            text.format(reach=zone.reach_text(held), centre=zone.rectangular(held))
        )
        advice = (item.text for item in advise(replace(preview.settings, line=wanted.line)))
        self.warnings.tell("\n".join([*preview.warnings, *advice]), "warning", remedy)

    def _draw(self) -> None:
        if self.isVisible():
            centre = zone.centre_in_force(self._workspace.link.state.settings)
            held = zone.as_held(centre)
            self.plane.show_settings(zone.one_zone(self._document.neutral))
            self.plane.show_shapes(dotted_shapes(held, self._document.neutral))
            self.plane.include(held.zones[0].outline)
