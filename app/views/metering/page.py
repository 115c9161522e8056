"""The Metering page: a table, harmonics and trends, and a log that runs behind any page."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget

from app.device.dnp3.table import points_of
from app.device.state import Capability
from app.grid.scenario import load_scenario
from app.views.metering.harmonics import HarmonicsPanel
from app.views.metering.logger import Logger
from app.views.metering.metered import Metered, metered
from app.views.metering.table import MeteringTable
from app.views.metering.trends import TrendsPanel
from app.views.shell.kinds import is_meter
from app.views.tasks import Task
from app.views.testset.panel import TestSetPanel
from app.views.units import Units, format_age
from app.views.widgets.basics import (
    ElidedLabel,
    Panel,
    action,
    column,
    holding,
    plain_tip,
    set_kind,
    splitter,
    tool_button,
)
from app.views.widgets.feedback import Banner, Placeholder, confirm
from app.views.workspace import Workspace

_REFRESH_MS = 250
_AGE_SHOWN_S = 2.0
_INJECTION = "injection"  # a kind of scenario, and its plainest one


class MeteringPage(QWidget):
    def __init__(self, workspace: Workspace, test_set: TestSetPanel) -> None:
        super().__init__()
        self._workspace, self._link = workspace, workspace.link
        self._metered = Metered()
        self._source = ""  # of the trends
        self._drawn_second = 0
        self.banner, self.age = Banner(), ElidedLabel(kind="muted")
        self.notices = Banner(closable=False)
        self.table, self.harmonics, self.trends = MeteringTable(), HarmonicsPanel(), TrendsPanel()
        self.body = Placeholder(self.table)
        self.logger, self.test_set = Logger(self.banner), test_set
        self.copy = action(self, self.tr("&Copy values"), self.table.copy, icon="content-copy")
        self.reset = action(
            self, self.tr("&Reset demand and energy…"), self._reset, icon="backup-restore"
        )
        self._clear = action(self, self.tr("Clear &trends"), self.trends.history.clear)
        self.inject = action(self, self.tr("&Inject…"), self._inject, icon="sine-wave")
        self.inject.setToolTip(self.tr("Set any magnitudes, angles, harmonics and frequency"))
        self._lay_out()
        self._timer = QTimer(self, interval=_REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        self.trends.kind.currentIndexChanged.connect(self._redraw)
        self.trends.span.currentIndexChanged.connect(self._redraw)
        workspace.display.on_change(self, self._redraw)
        self._link.session_changed.connect(self._redraw)
        self.logger.troubled.connect(self._pass_on)

    def menu_actions(self) -> list[QAction | None]:
        own = (self.logger.toggle, self.copy, self.reset, self._clear)
        return [*own, None, self.inject, *self.test_set.menu_actions()]

    def may_close(self) -> bool:
        return self.logger.may_stop()

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def refresh(self) -> None:
        session, state, stale = self._link.session, self._link.state, self._link.stale
        self._metered = metered(session.profile, state) if session else Metered()
        source = self._describe_source()
        if not stale and source != self._source:
            self._source = source
            self.trends.history.clear()
        self.trends.history.add(time.monotonic(), {} if stale else self._metered.values)
        self.logger.follow(self._metered, source, stale)
        if self.isVisible():
            self._draw()

    def _lay_out(self) -> None:
        tools = [
            tool_button(item, item is self.inject) for item in (self.inject, self.copy, self.reset)
        ]
        parts = column(self.body, self.logger)
        parts.setStretch(0, 1)
        self._values = Panel(self.tr("Metering"), holding(parts), self.age, *tools)
        plots = splitter("metering-plots", (self.harmonics, 1), (self.trends, 1), vertical=True)
        if is_meter(self._workspace.relay):  # it gives only the THD
            self.harmonics.hide()
        halves = splitter("metering", (self._values, 1), (plots, 1))
        layout = column(self.banner, self.notices, halves)
        layout.setStretchFactor(halves, 1)
        self.setLayout(layout)

    def _describe_source(self) -> str:
        state = self._link.state
        where = self.tr("simulated") if state.simulated else self._link.connection.port
        return f"{state.identity} ({where})"

    def _pass_on(self, trouble: str) -> None:
        if not (trouble and self.isVisible()):
            self._workspace.troubled.emit(trouble)

    def _redraw(self) -> None:
        self._drawn_second = 0
        self.refresh()

    def _draw(self) -> None:
        session, stale, values = self._link.session, self._link.stale, self._metered
        units = self._workspace.display.units(self._workspace.settings_in_force)
        self.table.show_values(values, units, stale)
        self.body.say("" if values.units else self._why_empty())
        self.harmonics.show_values(values, self._link.state.settings, stale)
        if (second := int(time.monotonic())) != self._drawn_second:
            self._drawn_second = second
            self.trends.draw(values, units)
        self._show_heading(units, stale)
        why_not = session.why_not(Capability.RESET_METER) if session else self._why_empty()
        self.reset.setEnabled(not why_not)
        self.reset.setToolTip(plain_tip(why_not or self.tr("Reset demand and energy")))
        self.copy.setEnabled(bool(values.units))
        self.inject.setEnabled(session is not None and session.test_set is not None)
        self.test_set.setVisible(self.inject.isEnabled())
        state = self._link.state
        notices = " ".join(state.notices if points_of(state).map is None else ())  # else on Link
        if notices != self.notices.text:
            self.notices.tell(notices, "warning")

    def _show_heading(self, units: Units, stale: bool) -> None:
        parts = [self.tr("primary")]
        if units.secondary:
            ratios = self.tr("secondary, CT {0:g}, VT {1:g}")
            parts = [ratios.format(units.ct_ratio, units.vt_ratio)]
        held = self._link.state.settings
        if held and self._metered.units and (minutes := held.values.get("metering.demand_min")):
            parts.append(self.tr("demand over {0} min").format(minutes))
        self._values.title.show_text(self.tr("Metering ({0})").format("; ".join(parts)))
        age_s = time.monotonic() - self._metered.taken_s
        old = bool(self._metered.units) and (stale or age_s > _AGE_SHOWN_S)
        text = self.tr("Stale · {0} old") if stale else self.tr("{0} old")
        self.age.show_text(text.format(format_age(age_s)) if old else "")
        set_kind(self.age, "warning" if stale else "muted")

    def _why_empty(self) -> str:
        session = self._link.session
        if session is None:
            return self.tr("Not connected.")
        if why_not := session.why_not(Capability.METERING):
            return why_not
        if self._link.state.reading is None:
            return self.tr("Waiting for the device.")
        return self.tr(
            "The point map has no measurements. On the Link page, name the device's points or "
            "give them roles, such as VA rms and P."
        )

    def _inject(self) -> None:
        """Put the test set on injection, unless it is, and open its editor."""
        if self._link.session is None or (test_set := self._link.session.test_set) is None:
            return
        if test_set.scenario.kind != _INJECTION:
            test_set.load(load_scenario(_INJECTION))
        self.test_set.refresh()
        self.test_set.edit_action.trigger()

    def _reset(self) -> None:
        question = self.tr("Set the device's demand, peak demand and energy to zero?")
        if confirm(self, self.tr("Reset"), question, self.tr("Reset")) and self._link.session:
            future = self._link.session.reset_meter()
            Task(self, future, lambda _: self.banner.clear(), self.banner.error)
