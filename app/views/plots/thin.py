"""Keeping one-pixel lines visible on a dense screen."""

from PySide6.QtGui import QPainter, QPainterPath, QTransform

_DENSE = 1.75  # device pixels to a pixel


def thicken(painter: QPainter, path: QPainterPath) -> None:
    """Go over a line again, a device pixel aside. That is far quicker than a wider pen."""
    ratio = painter.device().devicePixelRatioF()
    if ratio < _DENSE or painter.pen().widthF() > 1:
        return
    placed = painter.transform()
    for right, down in ((1, 0), (0, 1)):
        painter.setTransform(placed * QTransform.fromTranslate(right / ratio, down / ratio))
        painter.strokePath(path, painter.pen())
    painter.setTransform(placed)
