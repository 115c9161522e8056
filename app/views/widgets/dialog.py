"""A dialog whose parts fold and unfold."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDialog


class GrowingDialog(QDialog):
    """It moves up as it grows, so that its buttons stay on the screen."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        room, frame = self.screen().availableGeometry(), self.frameGeometry()
        if self.isVisible() and frame.bottom() > room.bottom():
            self.move(frame.left(), max(room.top(), room.bottom() + 1 - frame.height()))
