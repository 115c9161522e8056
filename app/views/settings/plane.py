"""The R-X plane of the Settings page."""

import numpy as np

from app.model.settings import RelaySettings
from app.protection.elements.swing.settings import LOAD_DEG
from app.protection.settings.group import Settings
from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.plots.backdrop import Shape, dotted_shapes
from app.views.plots.handles import Handles
from app.views.plots.plane import Plane


class SettingsPlane(Plane):
    """The editor's zones with their handles, the load, and what the device holds instead."""

    def __init__(self, document: SettingsDocument, display: Display) -> None:
        super().__init__(display)
        self._document = document
        self._section = ""
        self._in_device: RelaySettings | None = None
        self.handles = Handles(self, document, display)

    def show_section(self, section: str) -> None:
        self._section = section
        self.handles.offer("blinders" if section == "swing" else section)
        self.show_blinders(section == "swing")
        self.refresh()

    def show_device(self, settings: RelaySettings | None) -> None:
        if settings is not self._in_device:
            self._in_device = settings
            self.refresh()

    def refresh(self) -> None:
        document, settings = self._document, self._document.settings
        self.show_settings(document.other or settings)
        load = [self._load_shape(settings)] if document.ours else []
        self.show_shapes([*load, *dotted_shapes(self._in_device, document.neutral)])
        self.include([settings.load_ohm] if self._section == "distance" else [])

    def _load_shape(self, settings: Settings) -> Shape:
        """The heaviest load and all lighter ones, exported or imported."""
        arc = settings.load_ohm * np.exp(1j * np.radians(np.linspace(-LOAD_DEG, LOAD_DEG, 21)))
        wedge = np.array([20 * arc[0], *arc, 20 * arc[-1]])
        points, name = np.array([*wedge, np.nan, *-wedge]), self.tr("Heaviest load")
        far = f"{name}\n{self.units.format(settings.load_ohm, 'Ω', 3)}"
        return Shape(points, "blinder", fill=22, name=name, name_at=complex(arc[10]), off_plane=far)
