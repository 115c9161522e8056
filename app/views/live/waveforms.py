"""Live voltages and currents, triggered so that they stand still."""

import numpy as np
from PySide6.QtWidgets import QWidget

from app.device.state import Snapshot
from app.dsp.sequence import prevailing
from app.dsp.signals import Floats
from app.views.live.basis import Basis
from app.views.plots.base import Plot
from app.views.plots.scales import round_up
from app.views.units import Units
from app.views.widgets.basics import column

_AXIS_WIDTH = 58
_TOP = 1.25  # of the scale, which leaves the names room above the crests


def triggered_times(snapshot: Snapshot, frequency_hz: float) -> tuple[Floats, float]:
    """Each sample's time in ms, with VA rising through zero at 0, and the span that is covered.

    The trigger is the phase of the positive-sequence fundamental, so noise, harmonics and the loss
    of a phase do not shake it.
    """
    count = snapshot.samples.shape[1]
    times = np.arange(count) / snapshot.rate_hz
    period = 1 / frequency_hz
    cycle = round(snapshot.rate_hz * period)
    if count < 2 * cycle:
        return 1000 * times, 1000 * float(times[-1])
    turns = np.exp(-2j * np.pi * times[:cycle] / period)
    phasors = np.asarray(snapshot.samples[:, :cycle] @ turns, complex)
    reference = prevailing(phasors[:3]) or prevailing(phasors[3:])
    rising = (-0.25 - np.angle(reference) / (2 * np.pi)) % 1 * period
    return 1000 * (times - rising), 1000 * (float(times[-1]) - period)


class _Traces(Plot):
    """Three phases, on a scale that moves only when it must."""

    def __init__(self, unit: str, x_label: str = "") -> None:
        super().__init__(x_label)
        self._unit = unit
        self._view = (0.0, 0.0, 0.0)  # span in ms, peak, scale
        self.curves = [self.add_curve(phase) for phase in "ABC"]
        letter = "V" if unit == "V" else "I"
        self._names = [self.add_text(letter + phase, phase, (0.5, 0)) for phase in "ABC"]
        self.box.setMouseEnabled(False, False)
        self.box.disableAutoRange()
        self.y_axis.setWidth(_AXIS_WIDTH)
        self.x_axis.setStyle(showValues=bool(x_label))
        self.cache_axes()

    def show_samples(
        self, times: Floats, samples: Floats, span: float, least: float, scale: float
    ) -> None:
        for curve, values in zip(self.curves, samples, strict=True):
            curve.setData(times, values)
        peak = 1.25 * max(float(np.abs(samples).max()), least)
        _, held, _ = self._view
        view = (span, held if 0.45 * held < peak <= held else round_up(peak), scale)
        if view != self._view:
            self._view = view
            self._set_view(*view)

    def name_peaks(self, times: Floats, samples: Floats, period_ms: float) -> None:
        """Write each name above its own first crest, so that colour is not the only cue."""
        first = (times >= 0.1 * period_ms) & (times < 1.1 * period_ms)
        taken: list[float] = []
        top = _TOP * self._view[1]
        for phase, (name, values) in enumerate(zip(self._names, samples, strict=True)):
            crest = (0.25 + phase / 3) * period_ms
            if values[first].max(initial=0) > 0.02 * self._view[1]:
                crest = min(float(times[first][np.argmax(values[first])]), 0.97 * self._view[0])
            while any(abs(crest - other) < period_ms / 6 for other in taken):
                crest += period_ms / 12
            taken.append(crest)
            if abs(name.pos().x() - crest) > period_ms / 12 or name.pos().y() != top:
                name.setPos(crest, top)

    def _set_view(self, span: float, peak: float, scale: float) -> None:
        prefix, factor = ("k", 1e-3) if peak * scale >= 3000 else ("", 1.0)
        axis = self.y_axis
        axis.setScale(scale * factor)
        axis.setLabel(prefix + self._unit)
        self.box.setRange(xRange=(0, span), yRange=(-0.85 * peak, _TOP * peak), padding=0)


class Waveforms(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.voltages, self.currents = _Traces("V"), _Traces("A", self.tr("Time (ms)"))
        layout = column()
        layout.setSpacing(0)
        layout.addWidget(self.voltages, 10)
        layout.addWidget(self.currents, 12)
        self.setLayout(layout)

    def show_snapshot(
        self, snapshot: Snapshot, basis: Basis, frequency_hz: float | None, units: Units
    ) -> None:
        nominal = basis.frequency_hz or (50 if 40 < (frequency_hz or 0) < 55 else 60)
        if frequency_hz is None or not abs(frequency_hz - nominal) < 0.2 * nominal:
            frequency_hz = nominal
        times, span = triggered_times(snapshot, frequency_hz)
        span = float(np.floor(span / 2) * 2) if span > 20 else span
        for traces, samples, least, unit in (
            (self.voltages, snapshot.samples[:3], 0.7 * basis.nominal_v or 1, "V"),
            (self.currents, snapshot.samples[3:], 0.1 * basis.nominal_a or 1, "A"),
        ):
            traces.show_samples(times, samples, span, least, units.scale(unit))
            traces.name_peaks(times, samples, 1000 / nominal)
