"""Choices of presentation that hold on every page."""

from collections.abc import Callable, Sequence
from typing import cast

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from app.model.settings import RelaySettings
from app.model.zone import Zone
from app.protection.settings.group import Settings
from app.views.units import Units


class _Follower(QObject):
    def __init__(self, view: QWidget, redraw: Callable[[], object]) -> None:
        super().__init__(view)
        self._redraw = redraw

    def follow(self) -> None:
        view = cast(QWidget, self.parent())
        if view.window().isVisible() and not view.isVisible():
            QTimer.singleShot(0, view, self._redraw)
        else:
            self._redraw()


class Display(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.secondary = False
        self.overlay: Sequence[Zone] = ()

    def on_change(self, view: QWidget, redraw: Callable[[], object]) -> None:
        """A view that is out of sight is redrawn just after those in sight."""
        self.changed.connect(_Follower(view, redraw).follow)

    def set_secondary(self, secondary: bool) -> None:
        self.secondary = secondary
        self.changed.emit()

    def set_overlay(self, zones: Sequence[Zone]) -> None:
        self.overlay = zones
        self.changed.emit()

    def units(self, settings: Settings | RelaySettings | None) -> Units:
        """Values stay primary where the ratios are not known."""
        ratios = settings.system if isinstance(settings, Settings) else settings
        if ratios is None or ratios.ct_ratio is None or ratios.vt_ratio is None:
            return Units()
        return Units(self.secondary, ratios.ct_ratio, ratios.vt_ratio)
