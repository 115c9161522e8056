"""The R-X plane of the Settings page."""

import numpy as np

from app.protection.elements.swing.settings import LOAD_DEG
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.views import theme
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.plots.backdrop import Shape, shapes_of
from app.views.plots.handles import Handles
from app.views.plots.plane import Plane


class SettingsPlane(Plane):
    """The editor's zones with their handles, the load, and what the device holds instead."""

    def __init__(self, document: SettingsDocument, display: Display) -> None:
        super().__init__(display)
        self._document = document
        self._section = ""
        self._in_device: Settings | None = None
        self.handles = Handles(self, document, display)

    def show_section(self, section: str) -> None:
        self._section = section
        self.handles.offer(section)
        self.refresh()

    def show_device(self, settings: Settings | None) -> None:
        if settings is not self._in_device:
            self._in_device = settings
            self.refresh()

    def refresh(self) -> None:
        settings = self._document.settings
        self.show_settings(settings)
        self.show_shapes(
            [_load_shape(settings, self.tr("Heaviest load")), *self._device_shapes(settings)]
        )
        if self._section == "blinders" and settings.blinders.enabled:
            self.include(settings.blinders.outer.outline())
        else:
            self.include([settings.load_ohm] if self._section == "distance" else [])

    def _device_shapes(self, settings: Settings) -> list[Shape]:
        held = self._in_device
        if held is None:
            return []
        pairs = enumerate(zip(held.zones, settings.zones, strict=True), 1)
        changed = {f"Z{number}" for number, (old, new) in pairs if old != new}
        shapes = (shape for shape in shapes_of(describe(held)) if shape.role in changed)
        return [Shape(shape.points, shape.role, 1.3, theme.DOTTED) for shape in shapes]


def _load_shape(settings: Settings, name: str) -> Shape:
    """The heaviest load and all lighter ones, exported or imported."""
    arc = settings.load_ohm * np.exp(1j * np.radians(np.linspace(-LOAD_DEG, LOAD_DEG, 21)))
    wedge = np.array([20 * arc[0], *arc, 20 * arc[-1]])
    points = np.array([*wedge, np.nan, *-wedge])
    return Shape(points, "blinder", fill=22, name=name, name_at=complex(arc[10]))
