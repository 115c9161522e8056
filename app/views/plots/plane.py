"""The R-X plane."""

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal

from app.dsp.signals import Complexes
from app.model.settings import RelaySettings
from app.protection.characteristics import outline
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protection.settings.reported import if_whole
from app.views import theme
from app.views.display import Display
from app.views.plots.backdrop import BackdropItem, Shape, own_shapes, shapes_of
from app.views.plots.base import Plot
from app.views.plots.loops import LoopItem
from app.views.units import Units
from app.views.widgets.basics import action

_EMPTY_OHM = 10  # how far the view reaches while there is nothing to fit


class Plane(Plot):
    """Its coordinates are always primary ohms; only the axes show secondary ones."""

    clicked = Signal(complex)

    def __init__(self, display: Display | None = None) -> None:
        super().__init__()
        self.settings: RelaySettings | Settings | None = None  # as given
        self._neutral: RelaySettings | None = None
        self._ours: Settings | None = None
        self._units: Units | None = None
        self._display = display or Display(self)
        self._own: list[Shape] = []
        self._extra: Sequence[Shape] = ()
        self._include: Complexes = np.zeros(1, complex)
        self._zoomed = self._held = self._blinders = False
        self.backdrop = BackdropItem()
        self.loops = LoopItem(self.backdrop)
        self.box.addItem(self.backdrop)
        self.box.addItem(self.loops)
        self.expansion = self.add_curve("Z1", antialias=True)
        self.box.setAspectLocked(True)
        self.box.disableAutoRange()
        self.fit_action = action(self, self.tr("Fit zones"), self.fit, icon="fit-to-screen-outline")
        self.addAction(self.fit_action)
        self.box.sigRangeChangedManually.connect(self._note_zoom)
        self.box.sigResized.connect(self._keep_fitted)
        self.scene().sigMouseClicked.connect(self._click)
        self._display.on_change(self, self._redraw)

    def show_settings(
        self, settings: RelaySettings | Settings | None, units: Units | None = None
    ) -> None:
        """Draw any relay's line and zones. The view follows them until the engineer zooms.

        `units` take the place of those that the display would choose for these settings.
        """
        if (settings, units) == (self.settings, self._units) and self.x_axis.labelText:
            return
        self.settings, self._units = settings, units
        if isinstance(settings, Settings):
            self._neutral, self._ours = describe(settings), settings
        else:
            self._neutral, self._ours = settings, if_whole(settings)
        self._redraw()

    def show_blinders(self, shown: bool) -> None:
        """They matter only to a swing, and would crowd a fault."""
        if shown != self._blinders:
            self._blinders = shown
            self._redraw()

    @property
    def units(self) -> Units:
        return self._units or self._display.units(self._neutral)

    def show_loops(self, impedances: Complexes) -> None:
        """Draw a trail for each row, as `LOOPS`, with a marker at its end."""
        self.loops.show_loops(impedances)

    def show_expansion(self, status: Mapping[str, bool], traces: Mapping[str, float]) -> None:
        """Draw the first mho that has picked up as its memory voltage has expanded it."""
        tail = complex(*(traces.get(f"mho_tail_{axis}_ohm", math.nan) for axis in "rx"))
        zones = ((f"Z{n}", z) for n, z in enumerate(self._ours.zones if self._ours else (), 1))
        ground = sum(status.get(f"PHASE_{phase}", False) for phase in "ABC") == 1
        mhos = [(name, z) for name, z in zones if status.get(name) and z.shape_of(ground) == "mho"]
        self.expansion.setVisible(bool(mhos) and cmath.isfinite(tail))
        if self.expansion.isVisible():
            name, zone = mhos[0]
            circle = outline(zone, ground, tail)
            self.expansion.setData(circle.real, circle.imag, pen=theme.pen(name, 1, theme.DOTTED))

    def show_shapes(self, shapes: Sequence[Shape]) -> None:
        """Draw more outlines behind the loops. They should not change with every frame."""
        self._extra = shapes
        self.backdrop.show_shapes([*self._own, *shapes])

    def include(self, points: Sequence[complex] | Complexes) -> None:
        """Make the fitted view take in these impedances too."""
        self._include = np.array([0, *points], complex)
        self._keep_fitted()

    def hold_scale(self, held: bool) -> None:
        """The scale must not move while something is being dragged."""
        self._held = held
        self._keep_fitted()

    def fit(self) -> None:
        self._zoomed = False
        self._keep_fitted()

    def restyle(self) -> None:
        super().restyle()
        self.backdrop.update()

    def _redraw(self) -> None:
        units = self.loops.units = self.units
        self.loops.update()
        for axis in (self.x_axis, self.y_axis):
            axis.setScale(units.scale("Ω"))
        text = self.tr("{0} (secondary Ω)") if units.secondary else "{0} (Ω)"
        self.set_labels(text.format("R"), text.format("X"))
        self._own = list(own_shapes(self._ours, self._blinders)) if self._ours else []
        self._own += shapes_of(self._neutral) if self._neutral else ()
        for zone in self._display.overlay:
            points = zone.outline
            name = (
                self.tr("{0} ground").format(zone.label) if zone.loops == "ground" else zone.label
            )
            corner = complex(points[np.argmax(points.real + points.imag)])
            self._own.append(Shape(points, "overlay", 1.3, name=name, name_at=corner))
        self.show_shapes(self._extra)
        self._keep_fitted()

    def _keep_fitted(self) -> None:
        if self._zoomed or self._held:
            return
        zones = (shape.points for shape in self._own if shape.role != "muted")
        points = np.concatenate([*zones, self._include])
        points = points[np.isfinite(points)]
        if not points.any():
            points = _EMPTY_OHM * np.array([-1 - 1j, 1 + 1j])
        low = complex(points.real.min(), points.imag.min())
        size = complex(points.real.max(), points.imag.max()) - low
        self.box.setRange(QRectF(low.real, low.imag, size.real, size.imag), padding=0.1)

    def _note_zoom(self) -> None:
        self._zoomed = True

    def _click(self, event: Any) -> None:
        box = self.box
        inside = box.sceneBoundingRect().contains(event.scenePos())
        if inside and event.button() == Qt.MouseButton.LeftButton:
            point = box.mapSceneToView(event.scenePos())
            self.clicked.emit(complex(point.x(), point.y()))
