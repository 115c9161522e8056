"""The one-line diagram, on which a click switches an element."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPainterPathStroker,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QMenu, QWidget

from app.grid.network.model import Element, Line, Load, Source, Terminal, Transformer
from app.views import theme
from app.views.studies.layout import Tap, lay_out
from app.views.studies.network import NetworkDocument
from app.views.widgets.basics import plain_tip

_STUB = 26
_RADIUS = 9
_BEND = 72  # a branch runs level for this far, which leaves room for sources and loads
_NAME_WIDTH = 90


def _point(z: complex) -> QPointF:
    return QPointF(z.real, z.imag)


class Diagram(QWidget):
    def __init__(self, document: NetworkDocument) -> None:
        super().__init__()
        self._document = document
        self._hovered: str | None = None
        self.setMouseTracking(True)
        self.setAccessibleName(self.tr("One-line diagram"))
        document.changed.connect(self._arrange)
        theme.on_change(self.update)
        self._arrange()

    def centre_of(self, name: str) -> QPointF:
        return self._paths[name].pointAtPercent(0.5)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        name = self._name_at(event.position())
        if name != self._hovered:
            self._hovered = name
            self.setCursor(
                Qt.CursorShape.PointingHandCursor if name else Qt.CursorShape.ArrowCursor
            )
            self.setToolTip(plain_tip(self._switching_text(name)) if name else "")
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        name = self._name_at(event.position())
        if name and event.button() == Qt.MouseButton.LeftButton:
            self._hovered = None
            self._document.toggle(name)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not (name := self._name_at(QPointF(event.pos()))):
            return
        menu, element = QMenu(self), self._document.network.by_name[name]
        entries = {self._switching_text(name): partial(self._document.toggle, name)}
        for bus in element.buses if isinstance(element, Line) else ():
            text = self.tr("Study the relay at {0}").format(bus)
            entries[text] = partial(self._document.place_relay, Terminal(name, bus))
        for text, slot in entries.items():
            menu.addAction(text.replace("&", "&&"), slot)
        menu.exec(event.globalPos())
        menu.deleteLater()

    def paintEvent(self, event: QPaintEvent) -> None:
        network, relay = self._document.network, self._document.relay
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for name in self._paths:
                self._draw(painter, network.by_name[name], bool(relay and relay.line == name))
            for bus, (top, bottom) in self._layout.bars.items():
                painter.setPen(theme.pen("text" if bus in self._live else "disabled", 4))
                painter.drawLine(_point(top), _point(bottom))
                self._write(painter, bus, top - 3j, bold=True)
            if relay:
                tap, side = self._layout.taps[relay.line][relay.bus]
                box = QRectF(0, 0, 24, 17)
                box.moveCenter(_point(tap + 22 * side))
                painter.setPen(theme.pen("on-accent"))
                painter.fillRect(box, theme.colour("accent"))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "21")

    def _arrange(self) -> None:
        network, relay = self._document.network, self._document.relay
        first = relay.bus if relay else next(iter(network.by_bus))
        self._layout = lay_out(network, first, self.width(), self.height())
        self._live = network.live_buses(network.out_of_service)
        self._paths = {name: _route(*taps.values()) for name, taps in self._layout.taps.items()}
        self.setMinimumSize(*self._layout.least_size)
        self.update()

    def _name_at(self, point: QPointF) -> str | None:
        stroker = QPainterPathStroker()
        stroker.setWidth(2 * _RADIUS + 4)
        return next(
            (n for n, p in self._paths.items() if stroker.createStroke(p).contains(point)), None
        )

    def _switching_text(self, name: str) -> str:
        if self._document.network.by_name[name].in_service:
            return self.tr("Take {0} out of service").format(name)
        return self.tr("Put {0} back in service").format(name)

    def _draw(self, painter: QPainter, element: Element, protected: bool) -> None:
        path, taps = self._paths[element.name], list(self._layout.taps[element.name].values())
        role = "accent" if protected else "text"
        if not element.in_service or element.buses[0] not in self._live:
            role = "disabled" if element.in_service else "trip"
        width = 2.6 if element.name == self._hovered else 2 if protected else 1.3
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(theme.pen(role, width, theme.SOLID if element.in_service else theme.DASHED))
        painter.drawPath(path)
        painter.setPen(theme.pen(role, width))
        painter.setBrush(theme.colour("panel"))
        spot = path.pointAtPercent(0.5 if len(taps) == 2 else 1)
        at, side = complex(spot.x(), spot.y()), taps[0][1]
        _draw_symbol(painter, element, at, side)
        text = element.name if element.in_service else self.tr("{0} (out)").format(element.name)
        if len(taps) == 1:
            half = min(painter.fontMetrics().horizontalAdvance(text), _NAME_WIDTH) / 2
            foot = at + side * (_RADIUS + 4 + half) + 8j
            if not half <= foot.real <= self.width() - half:  # no room beside it, so go below
                x = min(max(at.real, half + 1), self.width() - half - 1)
                foot = complex(x, at.imag + _RADIUS + 2 + painter.fontMetrics().height())
            self._write(painter, text, foot)
        else:
            self._write(
                painter, text, at - 1j * (_RADIUS + 1 if isinstance(element, Transformer) else 3)
            )

    def _write(self, painter: QPainter, text: str, foot: complex, bold: bool = False) -> None:
        """Centred above `foot`, on a patch of the background so that no line runs through it."""
        font = self.font()
        font.setBold(bold)
        painter.setFont(font)
        metrics = painter.fontMetrics()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, _NAME_WIDTH)
        width, height = metrics.horizontalAdvance(text) + 2, metrics.height()
        box = QRectF(foot.real - width / 2, foot.imag - height, width, height)
        painter.fillRect(box, theme.colour("panel", 215))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _route(first: Tap, second: Tap | None = None) -> QPainterPath:
    start, side = first
    path = QPainterPath(_point(start))
    if second is None:
        path.lineTo(_point(start + side * (_STUB + _RADIUS)))
        return path
    end, end_side = second
    bend = min(_BEND, abs(end.real - start.real) * 0.35) or _BEND / 2
    for corner in (start + side * bend, end + end_side * bend, end):
        path.lineTo(_point(corner))
    return path


def _draw_symbol(painter: QPainter, element: Element, at: complex, side: int) -> None:
    if isinstance(element, Source):
        painter.drawEllipse(_point(at), _RADIUS, _RADIUS)
        wave = QPainterPath(_point(at - 5.5))
        wave.cubicTo(_point(at - 1 - 10j), _point(at + 1 + 10j), _point(at + 5.5))
        painter.strokePath(wave, painter.pen())
    elif isinstance(element, Load):
        painter.drawPolygon([_point(at + side * z) for z in (6, -6 + 6j, -6 - 6j)])
    elif isinstance(element, Transformer):
        for offset in (-5, 5):
            painter.drawEllipse(_point(at + offset), _RADIUS - 1, _RADIUS - 1)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(_point(at - 5), _RADIUS - 1, _RADIUS - 1)
