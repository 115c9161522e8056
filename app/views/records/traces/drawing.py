"""Painting lanes and their time axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QCoreApplication, QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from app.dsp.signals import Floats
from app.formats.notes_file import Mark
from app.views import theme
from app.views.plots.thin import thicken
from app.views.records.traces.lanes import AnalogLane, StatusLane, Trace

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TICK_PIXELS = 85
_PADDING = 5
_MARK_ROWS, _MARK_PIXELS = 4, 220
_CYCLE_S = 0.02  # the longer of those at 50 and 60 Hz
_LEAST_CYCLE = 4  # pixels; narrower cycles merge into a block of colour


@dataclass(frozen=True)
class TimeScale:
    """The times at the left and right ends of the lanes, and where those ends are."""

    start_s: float
    end_s: float
    left: float
    right: float

    @property
    def pixels_per_s(self) -> float:
        return (self.right - self.left) / (self.end_s - self.start_s)

    def x(self, time_s: float) -> float:
        return self.left + (time_s - self.start_s) * self.pixels_per_s

    def xs(self, time_s: Floats) -> Floats:
        return self.left + (time_s - self.start_s) * self.pixels_per_s

    def time_at(self, x: float) -> float:
        return self.start_s + (x - self.left) / self.pixels_per_s

    def ticks(self) -> list[tuple[float, str]]:
        """Round times, by their places and labels."""
        least = _TICK_PIXELS / self.pixels_per_s
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        scale, unit = (1000, "ms") if max(self.end_s, -self.start_s) < 2 else (1, "s")
        decimals = max(0, -math.floor(math.log10(step * scale) + 1e-9))
        counts = range(math.ceil(self.start_s / step), math.floor(self.end_s / step) + 1)
        return [(self.x(n * step), f"{n * step * scale:.{decimals}f} {unit}") for n in counts]


def draw_analog(painter: QPainter, lane: AnalogLane, box: QRectF, scale: TimeScale) -> None:
    low, high = lane.span()
    gain = (box.height() - 2 * _PADDING) / (high - low)
    zero = box.top() + _PADDING + high * gain
    painter.setPen(theme.pen("border"))
    painter.drawLine(QLineF(scale.left, zero, scale.right, zero))
    painter.save()
    painter.setClipRect(
        QRectF(scale.left, box.top(), scale.right - scale.left, box.height()),
        Qt.ClipOperation.IntersectClip,
    )
    lines = []
    for trace in sorted(lane.traces, key=lambda trace: not trace.overlaid):
        band = _band(trace, scale)
        x, values, sampled = _points(trace, scale) if band is None else (*band, False)
        y = zero - gain * values.astype(float)
        lines.append((trace, pg.arrayToQPath(x, y, connect="finite"), sampled))
        if band is not None and not trace.overlaid:
            # Translucent, and under every outline, so that one phase's sag shows through the rest.
            area = pg.arrayToQPath(x, np.nan_to_num(y, nan=zero), finiteCheck=False)
            painter.fillPath(area, theme.colour(trace.role, 45))
    for trace, path, sampled in lines:
        # Smoothing and dashes are for lines between samples; on dense ones they only cost time.
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, sampled)
        style = theme.DASHED if trace.overlaid and sampled else theme.SOLID
        painter.setPen(theme.pen(trace.role, 1, style, 130 if trace.overlaid else 255))
        painter.drawPath(path)
        if sampled:
            thicken(painter, path)
    if lane.end:
        _flag(painter, lane.end, scale.left + 2, box.top() + 1, "muted")
    painter.restore()


def draw_marks(painter: QPainter, marks: Sequence[Mark], scale: TimeScale, bottom: int) -> None:
    """A label goes in the highest row that has room for it, under the cursors' own."""
    metrics, ends = painter.fontMetrics(), [-math.inf] * _MARK_ROWS
    for mark in (mark for mark in marks if scale.start_s <= mark.time_s <= scale.end_s):
        x = round(scale.x(mark.time_s))
        painter.setPen(theme.pen("accent", 1, theme.DOTTED))
        painter.drawLine(x, 0, x, bottom)
        if not mark.text:
            continue
        text = metrics.elidedText(mark.text, Qt.TextElideMode.ElideRight, _MARK_PIXELS)
        width = metrics.horizontalAdvance(text) + 2 * _PADDING
        left = min(x + 1, scale.right - width)
        free = next((n for n, end in enumerate(ends) if end < left), ends.index(min(ends)))
        ends[free] = left + width
        _flag(painter, text, left, (free + 1) * (metrics.height() + 2), "accent")


def _flag(painter: QPainter, text: str, left: float, top: float, role: str) -> None:
    metrics = painter.fontMetrics()
    box = QRectF(left, top, metrics.horizontalAdvance(text) + 2 * _PADDING, metrics.height())
    painter.fillRect(box, theme.colour("panel", 215))
    painter.setPen(theme.colour(role))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _band(trace: Trace, scale: TimeScale) -> tuple[Floats, Floats] | None:
    """Where single cycles cannot be seen, an outline along their crests and troughs."""
    if _CYCLE_S * scale.pixels_per_s >= _LEAST_CYCLE:
        return None
    step_s = max(_CYCLE_S, 2 / scale.pixels_per_s)
    # Whole steps from the trace's own start, so that the outline keeps its shape while panning.
    first, last = ((end - trace.shift_s) // step_s for end in (scale.start_s, scale.end_s))
    times = np.arange(first - 1, last + 3) * step_s
    edges = np.searchsorted(trace.time_s, times)
    if edges[-1] - edges[0] < len(edges):
        return None
    lows, highs = trace.envelope.between(edges)
    # Two steps together, since the envelope may cut one of them short of a cycle.
    filled = edges[2:] > edges[:-2]
    crests, troughs = np.fmax(highs[:-1], highs[1:])[filled], np.fmin(lows[:-1], lows[1:])[filled]
    x = scale.xs(times[1:-1] + trace.shift_s)[filled]
    return np.concatenate([x, x[::-1]]), np.concatenate([crests, troughs[::-1]])


def _points(trace: Trace, scale: TimeScale) -> tuple[Floats, Floats, bool]:
    """The samples in view or, where they crowd, the extremes of each pixel column."""
    columns = max(1, round(scale.right - scale.left))
    times = np.linspace(scale.start_s, scale.end_s, columns + 1) - trace.shift_s
    edges = np.searchsorted(trace.time_s, times)
    if edges[-1] - edges[0] < 2 * columns:
        shown = slice(max(edges[0] - 1, 0), edges[-1] + 1)
        return scale.xs(trace.time_s[shown] + trace.shift_s), trace.values[shown], True
    lows, highs = trace.envelope.between(edges)
    # Up one column and down the next, so that the lines that join them are short.
    values = np.column_stack([lows, highs])
    values[1::2] = values[1::2, ::-1]
    filled = edges[1:] > edges[:-1]
    return np.repeat((scale.left + np.arange(columns))[filled], 2), values[filled].ravel(), False


def name_analog(painter: QPainter, lane: AnalogLane, box: QRectF, cursor_s: float | None) -> None:
    """Write each trace's name, with its value at the cursor, and the lane's top value."""
    metrics = painter.fontMetrics()
    traces = [trace for trace in lane.traces if not trace.overlaid]
    top = box.center().y() - len(traces) * metrics.height() / 2
    for number, trace in enumerate(traces):
        line = QRectF(box.left(), top + number * metrics.height(), box.width(), metrics.height())
        value = "" if cursor_s is None else lane.format(trace.at(cursor_s))
        room = box.width() - metrics.horizontalAdvance(value) - 4
        if len(traces) == 1:  # there is room to give the name a line of its own
            room = box.width()
            line.translate(0, -metrics.height() / 2)
        painter.setPen(theme.colour(trace.role))
        painter.drawText(
            line, _LEFT, metrics.elidedText(trace.name, Qt.TextElideMode.ElideMiddle, int(room))
        )
        painter.setPen(theme.colour("text"))
        painter.drawText(line.translated(0, metrics.height() * (len(traces) == 1)), _RIGHT, value)
    painter.setPen(theme.colour("muted"))
    if top - box.top() > metrics.height() * (1 + (len(traces) == 1) / 2):
        corner = QRectF(box.left(), box.top(), box.width(), metrics.height())
        painter.drawText(corner, _RIGHT, f"↑ {lane.format(lane.span()[1], 3)}")


def draw_status(painter: QPainter, lane: StatusLane, box: QRectF, scale: TimeScale) -> None:
    role = (
        "trip"
        if lane.name.endswith("TRIP")
        else lane.name
        if lane.name in ("Z1", "Z2", "Z3")
        else "overlay"
        if lane.is_far
        else "accent"
    )
    painter.setPen(theme.pen("border"))
    painter.drawLine(QLineF(scale.left, box.center().y(), scale.right, box.center().y()))
    seen = (lane.falls_s >= scale.start_s) & (lane.rises_s <= scale.end_s)
    ends = np.clip(
        scale.xs(np.array([lane.rises_s[seen], lane.falls_s[seen]])), scale.left, scale.right
    )
    top, height = box.top() + 3, box.height() - 6 - lane.replayed
    spells = set(zip(*np.round(ends).tolist(), strict=True))
    painter.setPen(theme.pen(role) if lane.replayed else Qt.PenStyle.NoPen)
    painter.setBrush(theme.colour(role, 110 if lane.replayed else 255))
    painter.drawRects([QRectF(left, top, max(right - left, 1), height) for left, right in spells])
    painter.setBrush(Qt.BrushStyle.NoBrush)


def name_status(painter: QPainter, lane: StatusLane, box: QRectF) -> None:
    metrics = painter.fontMetrics()
    far = [QCoreApplication.translate("Traces", "far")] * lane.is_far
    tag = " ".join(far + [QCoreApplication.translate("Traces", "model")] * lane.replayed)
    painter.setPen(theme.colour("muted"))
    painter.drawText(box, _RIGHT, tag)
    painter.setPen(theme.colour("text" if len(lane.rises_s) else "muted"))
    room = int(box.width()) - metrics.horizontalAdvance(tag)
    painter.drawText(box, _LEFT, metrics.elidedText(lane.name, Qt.TextElideMode.ElideMiddle, room))
