"""The spectra of the voltages and the currents, and how far they can be trusted."""

from collections.abc import Sequence

import numpy as np

from app.dsp.signals import CHANNELS
from app.model.settings import RelaySettings
from app.protection.metering.quantities import HARMONICS, ORDERS
from app.protection.metering.window import MAX_ALIAS
from app.views.metering.legend import Legend
from app.views.metering.metered import Metered
from app.views.plots.spectrum import Spectrum
from app.views.widgets.basics import Panel, column, holding, label, row
from app.views.widgets.feedback import Placeholder, fade
from app.views.widgets.pages import Deferred


class _Bars(Placeholder):
    """The harmonics of three channels."""

    def __init__(self, channels: Sequence[str], x_label: str) -> None:
        spectrum = Deferred(lambda: Spectrum(x_label))
        super().__init__(spectrum)
        self.spectrum, self._rows, self._drawn = spectrum, [HARMONICS[c] for c in channels], b""

    def show_values(self, metered: Metered, stale: bool, why_none: str) -> int:
        """Return the highest order that is known, or 0."""
        shares = np.array([[metered.values.get(n, np.nan) for n in each] for each in self._rows])
        known = np.flatnonzero(np.isfinite(shares).any(axis=0))
        self.say("" if known.size else why_none)
        if not known.size:
            return 0
        shares = shares[:, : known[-1] + 1].round(2)
        if shares.tobytes() != self._drawn:
            self._drawn = shares.tobytes()
            self.spectrum.tell("shares", lambda plot: plot.show_shares(shares))
        fade(self.spectrum, stale)
        return int(ORDERS[known[-1]])


class HarmonicsPanel(Panel):
    def __init__(self) -> None:
        legend, note = Legend(), label(kind="muted", wrap=True)
        voltage = _Bars(CHANNELS[:3], self.tr("Harmonic of the voltage"))
        current = _Bars(CHANNELS[3:], self.tr("Harmonic of the current"))
        body = Placeholder(holding(parts := column(both := row(), note)))
        for bars in (voltage, current):
            both.addWidget(bars, 1)
        parts.setStretch(0, 1)
        super().__init__(self.tr("Harmonics"), body, legend)
        self.voltage, self.current, self.note, self.body = voltage, current, note, body
        self._legend = legend

    def show_values(self, metered: Metered, settings: RelaySettings | None, stale: bool) -> None:
        """`settings` are the device's, if it is one whose sample rate and filter are known."""
        order = max(
            self.voltage.show_values(metered, stale, self.tr("No voltage to analyse.")),
            self.current.show_values(metered, stale, self.tr("No current to analyse.")),
        )
        self._legend.show_names({phase: phase for phase in "ABC"} if order else {})
        self.body.say("" if order else self._why_none(metered))
        self.note.setText(self._limit(order, settings))

    def _why_none(self, metered: Metered) -> str:
        if not metered.units:
            return self.tr("No values.")
        if any(name in metered.units for channel in CHANNELS for name in HARMONICS[channel]):
            return self.tr("There is no steady waveform to analyse.")
        return self.tr("This device gives no individual harmonics.")

    def _limit(self, order: int, settings: RelaySettings | None) -> str:
        samples = settings and settings.values.get("measurement.samples_per_cycle")
        if not samples:
            return self.tr("The device gives harmonics up to order {0}.").format(order)
        return self.tr(
            "At {samples} samples a cycle, harmonics and THD go up to order {order}, corrected for "
            "the anti-alias filter. Up to about {alias:.0f} % of a higher one can show among them."
        ).format(samples=samples, order=order, alias=100 * MAX_ALIAS)
