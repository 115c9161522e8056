"""One kind of quantity against time."""

from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox

from app.device.quantities import FREQUENCY, MAGNITUDES
from app.dsp.envelope import Envelope
from app.dsp.signals import Floats
from app.protection.metering import quantities as names
from app.views.metering.history import DAY_S, History
from app.views.metering.legend import Legend
from app.views.metering.metered import Metered
from app.views.plots.base import Plot
from app.views.units import Units
from app.views.widgets.basics import Panel

_COLUMNS = 600  # a longer trend is drawn as the extremes of so many stretches
_ROLES = ("A", "B", "C", "text")
_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_LEAST_SPANS = {"Hz": 0.1, "%": 1.0, "": 0.02}  # so that the last digit does not fill the plot
_LEAST_SPAN_PU = 0.02  # for the other units


class _Kind(NamedTuple):
    label: str
    names: tuple[str, ...]  # a curve for each of _ROLES, or fewer
    stand_ins: tuple[str, ...] = ()  # for a device that lacks those


class TrendsPanel(Panel):
    def __init__(self) -> None:
        plot, legend, kind, span = Plot(), Legend(), QComboBox(), QComboBox()
        super().__init__(self.tr("Trend"), plot, legend, kind, span)
        self.plot, self.kind, self.span, self._legend = plot, kind, span, legend
        self._kinds = self._make_kinds()
        self.history = History([n for each in self._kinds for n in each.names + each.stand_ins])
        self._choices = QStandardItemModel(self)
        kind.setModel(self._choices)
        kind.addItems([each.label for each in self._kinds])
        kind.setAccessibleName(self.tr("Quantity"))
        span.setAccessibleName(self.tr("Time shown"))
        for text, seconds in (("1 min", 60), ("10 min", 600), ("1 h", 3600), ("24 h", DAY_S)):
            span.addItem(text, seconds)
        plot.box.setMouseEnabled(False, False)
        plot.y_axis.setWidth(self.fontMetrics().horizontalAdvance("0" * 9))
        self.curves = [plot.add_curve(role) for role in _ROLES]
        self._axes: tuple[object, ...] = ()

    def draw(self, metered: Metered, units: Units) -> None:
        kind, seconds = self._kinds[self.kind.currentIndex()], self.span.currentData()
        for index, each in enumerate(self._kinds):
            given = any(name in metered.units for name in each.names + each.stand_ins)
            self._choices.item(index).setEnabled(given)
        stand_ins = dict(zip(kind.names, kind.stand_ins, strict=False))
        wanted = (name if name in metered.units else stand_ins.get(name) for name in kind.names)
        shown = {at: name for at, name in enumerate(wanted) if name and name in metered.units}
        unit = names.QUANTITIES[kind.names[0]].unit
        traces = {
            at: _reduced(self.history.latest(name, seconds)) * units.scale(unit)
            for at, name in shown.items()
        }
        low, high = _range(np.concatenate([np.zeros(0), *traces.values()]), unit)
        prefixes = () if unit in _LEAST_SPANS else _PREFIXES
        factor, prefix = next((p for p in prefixes if max(-low, high) >= p[0]), (1.0, ""))
        tick_s, tick = (
            (1, "s") if seconds <= 60 else (60, "min") if seconds <= 3600 else (3600, "h")
        )
        for at, curve in enumerate(self.curves):
            trace = traces.get(at, np.zeros(0))
            curve.setData(np.linspace(-seconds / tick_s, 0, len(trace)), trace / factor)
        self._legend.show_names(
            {n.split()[0]: _ROLES[at] for at, n in shown.items()} if len(shown) > 1 else {}
        )
        axes = ((-seconds / tick_s, 0), (low / factor, high / factor), tick, prefix + unit)
        if axes != self._axes:
            self._axes = axes
            self.plot.box.setRange(xRange=axes[0], yRange=axes[1], padding=0)
            self.plot.set_labels(self.tr("Time ({0})").format(tick), axes[3] or kind.label)

    def _make_kinds(self) -> tuple[_Kind, ...]:
        return (
            _Kind(self.tr("Voltage"), names.VOLTAGES, MAGNITUDES[:3]),
            _Kind(self.tr("Current"), names.CURRENTS, MAGNITUDES[3:]),
            _Kind(self.tr("Frequency"), (names.MEAN_FREQUENCY,), (FREQUENCY,)),
            _Kind(self.tr("Active power"), names.ACTIVE),
            _Kind(self.tr("Reactive power"), names.REACTIVE),
            _Kind(self.tr("Power factor"), names.POWER_FACTORS),
            _Kind(self.tr("Voltage THD"), names.VOLTAGE_THD),
            _Kind(self.tr("Current THD"), names.CURRENT_THD),
            _Kind(self.tr("Unbalance"), names.UNBALANCES),
        )


def _reduced(values: Floats) -> Floats:
    if len(values) <= 2 * _COLUMNS:
        return values
    edges = np.linspace(0, len(values), _COLUMNS + 1).astype(np.intp)
    return np.column_stack(Envelope(values).between(edges)).ravel()


def _range(values: Floats, unit: str) -> tuple[float, float]:
    """In round steps, so that the axis seldom moves."""
    values = values[np.isfinite(values)]
    if not values.size:
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    least = _LEAST_SPANS.get(unit) or max(_LEAST_SPAN_PU * max(-low, high), 1e-3)
    step = 10 ** float(np.floor(np.log10(max(high - low, least)))) / 2
    margin = max(least - (high - low), step) / 2
    bottom = step * float(np.floor((low - margin) / step))
    return max(bottom, -step / 5) if low >= 0 else bottom, step * float(
        np.ceil((high + margin) / step)
    )
