"""The findings at a glance: a row of labelled figures for each group."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from app.views import theme
from app.views.records.account.figures import Figure, Group
from app.views.widgets.basics import plain_tip

_LEAST_ROWS = 4  # so that the plane stays put as the findings change
_GAP, _LABEL_GAP = 16, 5  # pixels
_LONG = 24  # characters; a longer value may be cut short, where a figure is left out whole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine


class Headline(QWidget):
    """A row's tooltip has the figures for which there is no room."""

    def __init__(self) -> None:
        super().__init__()
        self.groups: Sequence[Group] = ()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_groups(self, groups: Sequence[Group], sentences: str) -> None:
        self.groups = groups
        self.setAccessibleName(sentences)
        self.updateGeometry()
        self.update()

    def text(self) -> str:
        return self.accessibleName()

    def sizeHint(self) -> QSize:
        return QSize(400, max(len(self.groups), _LEAST_ROWS) * self._pitch)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            under = self.groups[event.y() // self._pitch :][:1]
            lines = (f"{f.label}  {f.value}".strip() for group in under for f in group.figures)
            QToolTip.showText(event.globalPos(), plain_tip("\n".join(lines)), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        widths = (self.fontMetrics().horizontalAdvance(group.title) for group in self.groups)
        indent = max(widths, default=0) + 2 * _LABEL_GAP
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, group in enumerate(self.groups):
                box = QRectF(0, number * self._pitch, indent, self._pitch - 1)
                painter.fillRect(box, theme.colour("window"))
                self._write(
                    painter, group.title, box.translated(_LABEL_GAP, 0), "text", self.font()
                )
                box.setRight(self.width())
                box.setLeft(indent + 2 * _LABEL_GAP)
                for figure in (figure for figure in group.figures if figure.leads):
                    if not self._draw(painter, figure, box):
                        self._write(painter, "…", box, "muted", self.font())
                        break

    @property
    def _pitch(self) -> int:
        return self.fontMetrics().height() + 3

    def _draw(self, painter: QPainter, figure: Figure, box: QRectF) -> bool:
        """Draw it at the left of the box, which then begins after it. False if it has no room."""
        font, is_long = self.font(), len(figure.value) > _LONG
        font.setBold(bool(figure.label) and not is_long)
        metrics = QFontMetrics(font)
        label = self.fontMetrics().horizontalAdvance(figure.label) + _LABEL_GAP * bool(figure.label)
        if label + metrics.horizontalAdvance(figure.value[:_LONG]) > box.width():
            return False
        self._write(painter, figure.label, box, "muted", self.font())
        box.setLeft(box.left() + label)
        value = metrics.elidedText(figure.value, Qt.TextElideMode.ElideRight, int(box.width()) + 1)
        self._write(painter, value, box, figure.role, font)
        box.setLeft(box.left() + metrics.horizontalAdvance(value) + _GAP)
        return True

    def _write(self, painter: QPainter, text: str, box: QRectF, role: str, font: QFont) -> None:
        if box.width() > 0:
            painter.setFont(font)
            painter.setPen(theme.colour(role))
            painter.drawText(box, _LEFT, text)
