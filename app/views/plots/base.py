"""A pyqtgraph plot in the theme's colours."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QContextMenuEvent, QPainter
from PySide6.QtWidgets import QGraphicsGridLayout, QGraphicsItem, QSizePolicy

from app.views import theme
from app.views.plots.export import show_plot_menu
from app.views.plots.thin import thicken


class _Axis(pg.AxisItem):
    _label_html = ""

    def tickStrings(self, *ticks: Any) -> list[str]:
        return [text.replace("-", "−") for text in super().tickStrings(*ticks)]

    def _updateLabel(self) -> None:  # noqa: N802 (pyqtgraph's name)
        """pyqtgraph lays the label out again for each change of a pen or a scale."""
        if (html := self.labelString()) != self._label_html:
            self._label_html = html
            super()._updateLabel()
            self.resizeEvent()  # which centres it
        else:
            self.picture = None
            self.update()


class _Curve(pg.PlotCurveItem):
    def boundingRect(self) -> QRectF:
        """The whole view. Finding the data's own bounds takes longer than drawing them."""
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        pg.GraphicsObject.viewTransformChanged(self)  # a curve's own leaves `viewRect` stale

    def paint(self, painter: QPainter, *options: Any) -> None:
        super().paint(painter, *options)
        if self.xData is not None and len(self.xData):
            thicken(painter, self.getPath())


class Plot(pg.GraphicsView):
    """A `box` with two axes. Labels include the unit.

    pyqtgraph's own `PlotWidget` takes twice as long to build, mostly for a menu of options.
    Our context menu has the plot's actions, then Copy and Save. A subclass that colours items of
    its own extends `restyle`.
    """

    def __init__(self, x_label: str = "", y_label: str = "") -> None:
        super().__init__()
        self._pens: list[tuple[Any, str, float, Qt.PenStyle]] = []
        self._texts: list[tuple[Any, str]] = []
        self.setMinimumSize(120, 70)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.box = pg.ViewBox(enableMenu=False)
        self.x_axis, self.y_axis = self._make_axis("bottom"), self._make_axis("left")
        self.set_labels(x_label, y_label)
        self._lay_out()
        Plot.restyle(self)
        theme.on_change(self.restyle)

    def set_labels(self, x_label: str, y_label: str) -> None:
        for axis, text in ((self.x_axis, x_label), (self.y_axis, y_label)):
            if text != axis.labelText:
                axis.setLabel(text)

    def add_curve(
        self, role: str, width: float = 1, style: Qt.PenStyle = theme.SOLID, **options: Any
    ) -> Any:
        """Add a curve that breaks at NaN. Reuse it with `setData`."""
        options = {"connect": "finite", "antialias": width > 1} | options
        curve = _Curve(**options)
        self.add_styled(curve, role, width, style)
        return curve

    def add_styled(
        self, item: Any, role: str, width: float = 1, style: Qt.PenStyle = theme.SOLID
    ) -> None:
        """Add any item that has `setPen`."""
        item.setPen(theme.pen(role, width, style))
        self._pens.append((item, role, width, style))
        self.box.addItem(item)

    def add_text(self, text: str, role: str, anchor: tuple[float, float] = (0.5, 0.5)) -> Any:
        """Add plain text. Place it with `setPos`."""
        item = pg.TextItem(text, theme.colour(role), anchor=anchor)
        self._texts.append((item, role))
        self.box.addItem(item, ignoreBounds=True)
        return item

    def add_legend(self, **options: Any) -> Any:
        legend = pg.LegendItem(**options)
        legend.setParentItem(self.box)
        return legend

    def discard(self, *items: Any) -> None:
        for item in items:
            self.box.removeItem(item)
        self._pens = [entry for entry in self._pens if entry[0] not in items]
        self._texts = [entry for entry in self._texts if entry[0] not in items]

    def cache_axes(self) -> None:
        """Keep the axes and grid as a picture, for a plot whose curves move and axes do not."""
        for axis in (self.x_axis, self.y_axis):
            axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def restyle(self) -> None:
        self.setBackground(theme.colour("panel"))
        for axis in (self.x_axis, self.y_axis):
            axis.setPen(theme.pen("border"))
            axis.setTickPen(theme.pen("grid"))
            axis.setTextPen(theme.pen("muted"))
        for item, role, width, style in self._pens:
            item.setPen(theme.pen(role, width, style))
        for item, role in self._texts:
            item.setColor(theme.colour(role))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        show_plot_menu(self, event.globalPos(), self.actions())

    def _make_axis(self, side: str) -> Any:
        axis = _Axis(side)
        axis.linkToView(self.box)
        axis.enableAutoSIPrefix(False)
        # An axis that shrank to fit its numbers would shift the plot, and have it drawn twice.
        axis.setStyle(maxTickLevel=0, maxTextLevel=0, autoReduceTextSpace=False)
        axis.setTickDensity(1.5)
        axis.setGrid(255)
        axis.setZValue(-1000)
        return axis

    def _lay_out(self) -> None:
        grid = QGraphicsGridLayout()
        grid.setContentsMargins(0, 6, 6, 0)
        grid.setSpacing(0)
        grid.addItem(self.y_axis, 0, 0)
        grid.addItem(self.box, 0, 1)
        grid.addItem(self.x_axis, 1, 1)
        grid.setRowStretchFactor(0, 1)
        grid.setColumnStretchFactor(1, 1)
        frame = pg.GraphicsWidget()
        frame.setLayout(grid)
        self.setCentralItem(frame)
