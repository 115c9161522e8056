"""A swing against time: angles, the swing-centre voltage and its slope, and the status bits."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.dsp.signals import Floats
from app.protection.elements.swing.element import METHOD_BITS
from app.views import theme
from app.views.plots.base import Plot
from app.views.swing.event import ALL_BITS, MAIN_BITS, SwingEvent
from app.views.swing.paths import Span, TimedPath, usual_size
from app.views.widgets.basics import column
from app.views.widgets.feedback import fade
from app.views.widgets.pages import Deferred

METHOD_ROLES = dict(zip(METHOD_BITS, ("muted", "overlay", "accent"), strict=True))

_ROTOR_ROLES = ("A", "C", "B")
_STEEPEST_PU_S = 20  # a slip of 7 Hz
_RIBBON_ROW = -1.0
_ROLES = {name: METHOD_ROLES[method] for method, bits in METHOD_BITS.items() for name in bits} | {
    "Z1": "Z1",
    "Z2": "Z2",
    "Z3": "Z3",
    "PSB": "text",
    "OST": "trip",
    "TRIP": "trip",
}

S = TypeVar("S", bound="Strip")


def wrapped(degrees: Floats) -> Floats:
    """Within half a turn either way, with a gap where it passes from one end to the other."""
    within = (degrees + 180) % 360 - 180
    within[1:][np.abs(np.diff(within)) > 180] = np.nan
    return within


class Strip(Plot):
    """A plot on the shared time axis. Names stand inside it, in their curves' colours."""

    def __init__(self, x_label: str = "") -> None:
        super().__init__(x_label)
        self.setMinimumHeight(50)
        self.box.disableAutoRange()
        self.box.setMouseEnabled(False, False)
        self.y_axis.setWidth(self.fontMetrics().horizontalAdvance("OUTER") + 8)
        self.x_axis.setStyle(showValues=bool(x_label))
        self.line = pg.InfiniteLine(span=(0, 0.8) if not x_label else (0, 1))  # below the names
        self.add_styled(self.line, "muted")
        self._names: list[tuple[str, str]] = []
        self._labels: list[pg.TextItem] = []
        self._limit = 0.0
        self._span: Span | None = None
        self.cache_axes()

    def show_event(self, event: SwingEvent, span: Span) -> None:
        if span != self._span:
            self._span = span
            self.box.setXRange(*span, padding=0)

    def mark(self, at_s: float) -> None:
        self.line.setValue(at_s)

    def show_names(self, *names: tuple[str, str]) -> None:
        """Each is a text and its colour."""
        if list(names) == self._names:
            return
        self.discard(*self._labels)
        self._names, self._labels, x = list(names), [], 0.0
        for text, role in names:
            item = self.add_text(text, role, anchor=(0, 0))
            item.setParentItem(self.box)
            item.setPos(x, -4)
            x += item.boundingRect().width() + 4
            self._labels.append(item)

    def show_limit(self, limit: float) -> None:
        if limit != self._limit:
            self._limit = limit
            self.box.setYRange(-1.45 * limit, 2 * limit, padding=0)
            ticks = [(value, f"{value:g}".replace("-", "−")) for value in (-limit, 0, limit)]
            self.y_axis.setTicks([ticks])


class AngleStrip(Strip):
    def __init__(self) -> None:
        super().__init__()
        self.rotor_curves = [self.add_curve(role) for role in _ROTOR_ROLES]
        self._across = self.add_curve("text")
        self.show_limit(180)

    def show_event(self, event: SwingEvent, span: Span) -> None:
        super().show_event(event, span)
        across = event.traces["line_angle_deg"]
        rotors = list(event.rotors_deg.items())[: len(_ROTOR_ROLES)]
        for number, curve in enumerate(self.rotor_curves):
            curve.setVisible(number < len(rotors))
            if number < len(rotors):
                curve.setData(event.time_s, wrapped(rotors[number][1]))
        names = [
            (self.tr("{0} rotor").format(name), role)
            for (name, _), role in zip(rotors, _ROTOR_ROLES, strict=False)
        ]
        if np.isfinite(across).any():
            names.append((self.tr("across the line"), "text"))
        self.show_names((self.tr("Angles (°)"), "muted"), *names)
        self._across.setData(event.time_s, wrapped(across))


class TraceStrip(Strip):
    """One of the element's traces. Its scale grows from ±1 to at most ±`most`."""

    def __init__(self, trace: str, title: str, most: float) -> None:
        super().__init__()
        self._trace, self._most = trace, most
        self._curve = self.add_curve("text")
        self.show_names((title, "muted"))

    def show_event(self, event: SwingEvent, span: Span) -> None:
        super().show_event(event, span)
        values = event.traces[self._trace]
        self._curve.setData(event.time_s, values)
        self.show_limit(min(usual_size(values, 1), self._most))


class BitStrip(Strip):
    """A bar for each spell of each bit, under the key to the colours of time."""

    def __init__(self) -> None:
        super().__init__(self.tr("Time (s)"))
        self.y_axis.setGrid(False)
        self.box.invertY()
        axis, font = self.y_axis, self.font()
        font.setPointSizeF(0.8 * font.pointSizeF())
        axis.setStyle(tickFont=font, tickLength=0, hideOverlappingLabels=False)
        self.ribbon = TimedPath(self, width=4)
        self.bars = pg.BarGraphItem(x0=[], x1=[], y=[], height=0.66, pen=pg.mkPen(None))
        self.box.addItem(self.bars)
        self._spells: list[tuple[float, float, int]] = []
        self._shown: tuple[SwingEvent, Span] | None = None
        self.show_bits(MAIN_BITS)

    def show_bits(self, bits: tuple[str, ...]) -> None:
        self.bits, self._spells = bits, []
        self.setMinimumHeight(60 + 9 * len(bits))
        self.box.setYRange(_RIBBON_ROW - 0.5, len(bits) - 0.3, padding=0)
        self.y_axis.setTicks([list(enumerate(bits))])
        self._draw_bars()
        if self._shown:
            self.show_event(*self._shown)

    def show_event(self, event: SwingEvent, span: Span) -> None:
        self._shown = event, span
        if span != self._span:
            time_s = np.linspace(*span, 200)
            self.ribbon.show_path(time_s, time_s + 1j * _RIBBON_ROW, span)
        super().show_event(event, span)
        least_s = 0.003 * (span[1] - span[0])
        spells = [
            (rise, max(fall, rise + least_s), row)
            for row, name in enumerate(self.bits)
            for rise, fall in event.spells(name)
            if fall >= span[0]
        ]
        if spells != self._spells:
            self._spells = spells
            self._draw_bars()

    def restyle(self) -> None:
        super().restyle()
        self.ribbon.restyle()
        self._draw_bars()

    def _draw_bars(self) -> None:
        self.bars.setVisible(bool(self._spells))
        if self._spells:
            rises, falls, rows = zip(*self._spells, strict=True)
            of_row = {row: pg.mkBrush(theme.colour(_ROLES[self.bits[row]])) for row in set(rows)}
            brushes = [of_row[row] for row in rows]
            self.bars.setOpts(x0=rises, x1=falls, y=rows, brushes=brushes)


class Timeline(QWidget):
    pointed = Signal(float)  # the time under the mouse

    def __init__(self) -> None:
        super().__init__()
        voltage, slope = self.tr("Swing-centre voltage (pu)"), self.tr("Its slope (pu/s)")
        self.angles = Deferred(partial(self._build, AngleStrip))
        self._voltage, self._slope = (
            Deferred(partial(self._build, partial(TraceStrip, *trace)))
            for trace in (("scv_pu", voltage, 1), ("scv_slope_pu_s", slope, _STEEPEST_PU_S))
        )
        self.bits = Deferred(lambda: self._build(BitStrip))
        self._strips: list[Deferred[Any]] = [self.angles, self._voltage, self._slope, self.bits]
        self._layout = column()
        self._layout.setSpacing(0)
        for strip in self._strips:
            self._layout.addWidget(strip, 4)
        self.setLayout(self._layout)
        self.show_methods(False)

    def show_methods(self, shown: bool) -> None:
        self._slope.setVisible(shown)
        self._layout.setStretchFactor(self.bits, 15 if shown else 5)
        self.bits.tell("bits", lambda strip: strip.show_bits(ALL_BITS if shown else MAIN_BITS))

    def show_event(self, event: SwingEvent, span: Span) -> None:
        if len(event.time_s):  # a relay's own record has no rotors, and no far voltage
            across = np.isfinite(event.traces["line_angle_deg"]).any()
            self.angles.setVisible(bool(event.rotors_deg) or bool(across))
        for strip in self._strips:
            strip.tell("event", lambda built: built.show_event(event, span))

    def show_stale(self, stale: bool) -> None:
        for strip in self._strips:
            strip.tell("stale", lambda built: fade(built, stale))

    def mark(self, at_s: float) -> None:
        for strip in self._strips:
            strip.tell("mark", lambda built: built.mark(at_s))

    def _build(self, make: Callable[[], S]) -> S:
        strip = make()
        box = strip.box
        strip.scene().sigMouseMoved.connect(
            lambda at: self.pointed.emit(box.mapSceneToView(at).x())
        )
        return strip
