"""The plots, with their settings dragged on them."""

import math
from contextlib import suppress
from typing import Any, cast

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent

from app.declarations.declaration import Curve, Value
from app.declarations.schema import SettingError, declaration_of
from app.declarations.text import describe
from app.protection.function import Characteristic
from app.protection.registry import FUNCTIONS
from app.protection.settings.compare import title
from app.protection.settings.group import Settings
from app.views.curves.charts import Chart, EnvelopeGrip
from app.views.curves.plot import ChartPlot
from app.views.curves.plots import CHARTS, CurvePlots
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.plots.grips import Grip
from app.views.plots.handles import Handle
from app.views.widgets.basics import label


class EditableCurvePlots(CurvePlots):
    section_touched = Signal(str)

    def __init__(self, document: SettingsDocument, display: Display) -> None:
        super().__init__(display)
        self._document = document
        self._dragging = False
        self.handles: dict[tuple[str, int], Handle] = {}  # by key, and index in the envelope
        self.timers.hide()
        hint = self.tr(
            "Drag ● to change a setting. Double-click to add a point to an envelope, or on a "
            "point to remove it. The preset's voltage and frequency limits are CFE's of 2008: "
            "check them against the grid code in force."
        )
        layout = self.layout()
        assert layout is not None
        layout.addWidget(label(hint, "muted", wrap=True))
        self.plots[1].scene().sigMouseClicked.connect(self._click)
        document.changed.connect(self.refresh)

    def show_section(self, section: str) -> None:
        """If one plot fills the widget, make it this section's."""
        for index, chart in enumerate(CHARTS, 1):
            sections = (each.section for each in FUNCTIONS.values() if chart.shows(each))
            if self.switch.index and section in sections:
                self.switch.select(index)

    def refresh(self) -> None:
        if self.isVisible():
            self.show_settings(self._document.settings)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _chart(self, index: int, settings: Settings) -> Chart:
        """The scale must not move under the mouse."""
        before = self.plots[index].chart
        return CHARTS[index](settings, before.frame if before and self._dragging else None)

    def _redraw(self) -> None:
        super()._redraw()
        wanted = set()
        for plot in self.plots:
            for grip in plot.chart.grips() if plot.chart else ():
                wanted.add(name := (grip.key, grip.index if isinstance(grip, EnvelopeGrip) else 0))
                if name not in self.handles:
                    self.handles[name] = self._new_handle(plot, grip)
                self.handles[name].grip = grip
                self.handles[name].setPos(grip.place.real, grip.place.imag)
        for name, handle in self.handles.items():
            handle.setVisible(name in wanted)

    def _new_handle(self, plot: ChartPlot, grip: Grip) -> Handle:
        handle = Handle(grip)
        handle.dragged.connect(self._drag)
        plot.box.addItem(handle, ignoreBounds=True)
        return handle

    def _drag(self, grip: Grip, mouse: complex, released: bool) -> None:
        self._dragging = True
        self.section_touched.emit(grip.key.partition(".")[0])
        value = self._dragged_value(grip, mouse)
        # Beyond what the setting allows, the handle stays where it last could be.
        with suppress(SettingError):
            self._document.edit({grip.key: value}, dragging=True)
        self.readout.show_text("" if released else self._describe_grip(grip))
        if released:
            self._dragging = False
            self._document.end_drag()
            self._redraw()

    def _dragged_value(self, grip: Grip, mouse: complex) -> Value:
        """Rounded as an engineer would set it."""
        settings = self._document.settings
        if isinstance(grip, EnvelopeGrip):
            return _with_point_moved(cast(Curve, settings.values()[grip.key]), grip.index, mouse)
        value = grip.value_at(mouse)
        if grip.key.endswith("_a"):
            scale = self._display.units(settings).scale("A")
            return float(f"{float(f'{value * scale:.3g}') / scale:.10g}")
        return max(round(value, 2), 0)

    def _describe_grip(self, grip: Grip) -> str:
        settings = self._document.settings
        value: Any = settings.values()[grip.key]
        if isinstance(grip, EnvelopeGrip):
            value = (value[grip.index],)
        if grip.key.endswith("_a"):
            return f"{title(grip.key)} {self._display.units(settings).format(value, 'A')}"
        return f"{title(grip.key)} {describe(declaration_of(Settings, grip.key), value)}"

    def _click(self, event: Any) -> None:
        plot = self.plots[1]
        box, functions = plot.box, plot.chart.functions if plot.chart else []
        function = next((f for f in functions if f.characteristic is Characteristic.ENVELOPE), None)
        if function is None or not event.double():
            return
        table, key = function.table(self._document.settings), f"{function.section}.envelope"
        items = plot.scene().items(event.scenePos())
        grips = [item.grip for item in items if isinstance(item, Handle)]
        points = list(table.envelope)
        if grips and isinstance(grips[0], EnvelopeGrip):
            del points[grips[0].index]
        elif not grips and box.sceneBoundingRect().contains(event.scenePos()):
            place = box.mapSceneToView(event.scenePos())
            points.append((max(round(place.x(), 2), 0), max(round(place.y(), 2), 0)))
        self.section_touched.emit(function.section)
        try:
            self._document.edit({key: sorted(points, key=lambda point: point[0])})
        except SettingError as error:
            self.readout.show_text(f"{title(key)} {error.reason}")
        else:
            self.readout.show_text("")


def _with_point_moved(envelope: Curve, index: int, to: complex) -> Curve:
    """It stops at its neighbours' times, which makes an upright step easy to draw."""
    earliest_s = envelope[index - 1][0] if index else 0
    latest_s = envelope[index + 1][0] if index + 1 < len(envelope) else math.inf
    time_s = min(max(round(to.real, 2), earliest_s), latest_s)
    point = time_s, min(max(round(to.imag, 2), 0), 1)
    return *envelope[:index], point, *envelope[index + 1 :]
