"""The phasor diagram."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QContextMenuEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from app.dsp.sequence import to_sequence
from app.dsp.signals import CHANNELS, EXCHANGED_CHANNELS, Complexes
from app.views import theme
from app.views.plots.export import show_plot_menu
from app.views.plots.labels import Labels
from app.views.plots.scales import round_up
from app.views.units import Units

SEQUENCE_NAMES = ("V0", "V1", "V2", "I0", "I1", "I2")

_SEQUENCE_ROLES = ("Z2", "text", "Z1")
_CURRENT_RING = 0.75  # full scale for currents, so that they do not hide the voltages
_HEAD = cmath.rect(9, math.radians(157))


def sequence_phasors(phasors: Complexes, is_acb: bool | None) -> Complexes:
    """Rows as `SEQUENCE_NAMES`, from rows as `CHANNELS`. Only V0 and I0 need no rotation."""
    phasors = phasors[EXCHANGED_CHANNELS] if is_acb else phasors
    values = np.array([to_sequence(phasors[:3]), to_sequence(phasors[3:])])
    if is_acb is None:
        values[:, 1:] = np.nan
    return values.ravel()


def referred_to_va(phasors: Complexes) -> Complexes:
    """Turn the phasors so that VA, or failing that the first that is not tiny, is at 0°."""
    sizes = np.nan_to_num(np.abs(phasors)).reshape(2, 3)
    usable = (sizes > 0.05 * sizes.max(axis=1, keepdims=True)).ravel()
    reference = phasors[np.argmax(usable)] if usable.any() else 1
    return phasors * (abs(reference) / reference)


@dataclass(frozen=True)
class _Arrow:
    name: str
    role: str
    tip: complex  # as a share of the radius, to the nearest half per cent


class PhasorDiagram(QWidget):
    """Voltages are thin with open heads, and currents thick with filled heads."""

    def __init__(self) -> None:
        super().__init__()
        self._phasors: Complexes | None = None
        self._units = Units()
        self._sequence = False
        self._is_acb: bool | None = None
        self._full_scale = (0.0, 0.0)
        self._shown: tuple[tuple[_Arrow, ...], tuple[str, ...]] = ((), ())
        self.setMinimumSize(130, 130)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_phasors(self, phasors: Complexes | None, units: Units) -> None:
        """Show primary RMS phasors, with rows as `CHANNELS` and NaN for those unknown."""
        self._phasors, self._units = phasors, units
        self._refresh()

    def show_sequence(self, sequence: bool, is_acb: bool | None = False) -> None:
        self._sequence, self._is_acb = sequence, is_acb
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(240, 240)

    def _refresh(self) -> None:
        shown = ((), ()) if self._phasors is None else self._arrange(self._phasors)
        if shown != self._shown:
            self._shown = shown
            self.update()

    def _arrange(self, phasors: Complexes) -> tuple[tuple[_Arrow, ...], tuple[str, ...]]:
        sizes = np.nan_to_num(np.abs(phasors), posinf=0).reshape(2, 3).max(axis=1)
        volts, amps = (
            held if 0.5 * held < size <= held else round_up(1.02 * size)
            for size, held in zip(sizes.tolist(), self._full_scale, strict=True)
        )
        self._full_scale = (volts, amps)
        names = SEQUENCE_NAMES if self._sequence else CHANNELS
        roles = _SEQUENCE_ROLES if self._sequence else ("A", "B", "C")
        values = sequence_phasors(phasors, self._is_acb) if self._sequence else phasors
        arrows = []
        for row, value in enumerate(values.tolist()):
            tip = value / volts if row < 3 else value / amps * _CURRENT_RING
            if cmath.isfinite(tip) and abs(tip) > 0.03:
                tip = complex(round(tip.real * 200), -round(tip.imag * 200)) / 200
                arrows.append(_Arrow(names[row], roles[row % 3], tip))
        scales = (
            self._units.format(full, unit, 3) if size else ""
            for full, unit, size in zip(self._full_scale, "VA", sizes, strict=True)
        )
        return tuple(arrows), tuple(scales)

    def paintEvent(self, event: QPaintEvent) -> None:
        arrows, scales = self._shown
        line = self.fontMetrics().height()
        radius = min(self.width() / 2 - 1.6 * line, self.height() / 2 - line - 3)
        view = QRectF(-self.width() / 2, -self.height() / 2, self.width(), self.height())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("panel"))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(-view.topLeft())
            shafts = (np.array([0, arrow.tip * radius]) for arrow in arrows)
            labels = Labels(view, painter.fontMetrics(), shafts)
            _draw_rings(painter, radius)
            for current, text in enumerate(scales):
                if text:
                    labels.keep_clear(_draw_scale(painter, text, view, bool(current)))
            for arrow in arrows:
                _draw_arrow(painter, arrow, radius)
                labels.keep_clear_of(arrow.tip * (radius - 4 / abs(arrow.tip)), 3)
            for arrow in arrows:
                labels.add(arrow.name, arrow.role, arrow.tip * radius, arrow.tip, gap=2)
            labels.draw(painter)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        show_plot_menu(self, event.globalPos())


def _point(z: complex) -> QPointF:
    return QPointF(z.real, z.imag)


def _draw_rings(painter: QPainter, radius: float) -> None:
    painter.setPen(theme.pen("grid"))
    spokes = (cmath.rect(radius, math.radians(degrees)) for degrees in range(0, 180, 30))
    painter.drawLines([QLineF(_point(end), _point(-end)) for end in spokes])
    painter.setPen(theme.pen("border"))
    painter.drawEllipse(QPointF(), radius, radius)
    painter.setPen(theme.pen("border", style=theme.DASHED))
    painter.drawEllipse(QPointF(), radius * _CURRENT_RING, radius * _CURRENT_RING)


def _draw_scale(painter: QPainter, text: str, view: QRectF, current: bool) -> QRectF:
    """What a ring stands for, in a corner, after a small ring like it. Return the room taken."""
    size = painter.fontMetrics().size(0, text)
    box = QRectF(view.left() + 2, 0, size.width() + size.height(), size.height())
    box.moveBottom(view.bottom())
    if current:
        box.moveRight(view.right() - 2)
    painter.setPen(theme.pen("muted", style=theme.DASHED if current else theme.SOLID))
    radius = size.height() / 3
    painter.drawEllipse(QPointF(box.left() + radius + 1, box.center().y()), radius, radius)
    painter.drawText(box, Qt.AlignmentFlag.AlignRight, text)
    return box


def _draw_arrow(painter: QPainter, arrow: _Arrow, radius: float) -> None:
    current = arrow.name.startswith("I")
    tip, along = arrow.tip * radius, arrow.tip / abs(arrow.tip)
    barbs = (tip + along * _HEAD, tip, tip + along * _HEAD.conjugate())
    head = QPolygonF([_point(corner) for corner in barbs])
    painter.setPen(theme.pen(arrow.role, 2.5 if current else 1.3))
    painter.drawLine(QPointF(), _point(tip - along * (4 if current else 0)))
    if current:
        painter.setPen(theme.pen(arrow.role))
        painter.setBrush(theme.colour(arrow.role))
        painter.drawPolygon(head)
    else:
        painter.drawPolyline(head)
