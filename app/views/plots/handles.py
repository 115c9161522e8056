"""Dragging the editor's zones and blinders on an R-X plane."""

import math
from contextlib import suppress
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from app.declarations.schema import SettingError
from app.views import edits, theme
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.plots.grips import Grip, grips_of, grips_of_other
from app.views.plots.plane import Plane
from app.views.units import format_fixed
from app.views.widgets.basics import plain_tip

_HIT = 9  # pixels


class Handle(pg.GraphicsObject):
    """A disc for a reach, a ring for a ground reach, and a diamond for an angle."""

    dragged = Signal(object, complex, bool)  # the grip, where the mouse is, whether it was let go

    def __init__(self, grip: Grip) -> None:
        super().__init__()
        self.grip = grip
        self._hovered = False
        self.setFlag(self.GraphicsItemFlag.ItemIgnoresTransformations)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setZValue(21 if grip.main else 20)

    def boundingRect(self) -> QRectF:
        return QRectF(-_HIT, -_HIT, 2 * _HIT, 2 * _HIT)

    def paint(self, painter: QPainter, *_: Any) -> None:
        size, role, hollow = 7 if self._hovered else 5.5, self.grip.role, "ground" in self.grip.key
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(theme.pen(role if hollow else "panel", 1.5))
        painter.setBrush(theme.colour("panel" if hollow else role))
        if self.grip.key.endswith("_deg"):
            painter.rotate(45)
            painter.drawRect(QRectF(1 - size, 1 - size, 2 * size - 2, 2 * size - 2))
        else:
            painter.drawEllipse(QPointF(), size, size)

    def hoverEvent(self, event: Any) -> None:
        self._hovered = not event.isExit() and event.acceptDrags(Qt.MouseButton.LeftButton)
        self.update()

    def mouseDragEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            point = self.getViewBox().mapSceneToView(event.scenePos())
            self.dragged.emit(self.grip, complex(point.x(), point.y()), event.isFinish())


class Handles(QObject):
    """The plane's owner draws the settings. This places handles on them, and makes the edits."""

    section_touched = Signal(str)
    released = Signal()  # a drag has ended

    def __init__(self, plane: Plane, document: SettingsDocument, display: Display) -> None:
        super().__init__(plane)
        self._plane, self._document, self._display = plane, document, display
        self._section: str | None = None
        self._alone = False
        self._dragged: list[str] = []  # the keys that the drag in progress sets
        self.by_key: dict[str, Handle] = {}
        self._readout = plane.add_text("", "text", (-0.08, 1.2))
        self._readout.setZValue(30)
        document.changed.connect(self._place)

    @property
    def dragging(self) -> bool:
        """Meanwhile, nothing may resize the plane: the zone would jump from under the mouse."""
        return bool(self._dragged)

    def offer(self, section: str | None, alone: bool = False) -> None:
        """Show this section's handles and, unless `alone`, the main ones; with None, no handle."""
        self._section, self._alone = section, alone
        self._place()

    def _place(self) -> None:
        document = self._document
        every = grips_of_other(document.other) if document.other else grips_of(document.settings)
        offered = () if self._section is None else every
        own = f"{self._section}."
        grips = {g.key: g for g in offered if g.key.startswith(own) or (g.main and not self._alone)}
        for key, grip in grips.items():
            if key not in self.by_key:
                self.by_key[key] = Handle(grip)
                self.by_key[key].setToolTip(plain_tip(edits.title_of(document.neutral, key)))
                self.by_key[key].dragged.connect(self._drag)
                self._plane.box.addItem(self.by_key[key], ignoreBounds=True)
            self.by_key[key].grip = grip
            self.by_key[key].setPos(grip.place.real, grip.place.imag)
        for key, handle in self.by_key.items():
            handle.setVisible(key in grips)

    def _drag(self, grip: Grip, mouse: complex, released: bool) -> None:
        self._plane.hold_scale(True)
        self.section_touched.emit(grip.key.partition(".")[0])
        self._dragged = self._dragged or self._under(grip)
        # Beyond what the setting allows, the handle stays where it last could be.
        with suppress(SettingError):
            value = self._rounded(grip, grip.value_at(mouse))
            self._document.edit(dict.fromkeys(self._dragged, value), dragging=True)
        self._readout.setText("" if released else self._describe(grip.key))
        self._readout.setPos(self.by_key[grip.key].pos())
        if released:
            self._dragged = []
            self._document.end_drag()
            self._plane.hold_scale(False)
            self.released.emit()

    def _under(self, grip: Grip) -> list[str]:
        """A zone's reaches that are set alike, as for phase and ground, share one handle."""
        zone = grip.key.partition(".")[0]
        grips = (handle.grip for handle in self.by_key.values() if handle.isVisible())
        alike = (g for g in grips if g.key.startswith(f"{zone}.") and g.place == grip.place)
        return [grip.key, *(g.key for g in alike if not self._document.ours)]

    def _rounded(self, grip: Grip, value: float) -> float:
        """Keep no more digits than a pixel can tell apart, in the units on show."""
        if grip.key.endswith("_deg"):
            return round(2 * value) / 2
        scale = self._display.units(self._document.neutral).scale("Ω")
        decimals = -math.floor(math.log10(self._plane.box.viewPixelSize()[0] * scale))
        return float(f"{round(value * scale, decimals) / scale:.10g}")

    def _describe(self, key: str) -> str:
        settings = self._document.neutral
        value = edits.value_of(settings, key)
        if key.endswith("_deg"):
            return format_fixed(value, "°", 1)
        text = self._display.units(settings).format(value, "Ω")
        z1 = settings.line.z1
        return f"{text} · {format_fixed(100 * value / abs(z1), '%', 0)}" if z1 else text
