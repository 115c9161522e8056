"""The spectrum of the voltages or the currents, and how far it can be trusted."""

from collections.abc import Sequence

import numpy as np

from app.dsp.signals import CHANNELS
from app.model.settings import RelaySettings
from app.protection.metering.quantities import HARMONICS, ORDERS
from app.protection.metering.window import MAX_ALIAS
from app.views.metering.legend import Legend
from app.views.metering.metered import Metered
from app.views.plots.spectrum import Spectrum
from app.views.widgets.basics import Panel, Switch, column, holding, label
from app.views.widgets.feedback import Placeholder, fade
from app.views.widgets.pages import Deferred


class HarmonicsPanel(Panel):
    def __init__(self) -> None:
        spectrum, note, legend = Deferred(Spectrum), label(kind="muted", wrap=True), Legend()
        body = Placeholder(holding(parts := column(spectrum, note)))
        parts.setStretch(0, 1)
        super().__init__("", body, legend)
        self.spectrum, self.note, self.body = spectrum, note, body
        self.switch = Switch(self.tr("Voltage"), self.tr("Current"))
        self.header.addWidget(self.switch)
        self.title.show_text(self.tr("Harmonics"))
        self.title.show()
        self._legend = legend
        self._drawn = b""

    def show_values(self, metered: Metered, settings: RelaySettings | None, stale: bool) -> None:
        """`settings` are the device's, if it is one whose sample rate and filter are known."""
        channels = CHANNELS[3:] if self.switch.index else CHANNELS[:3]
        rows = [HARMONICS[channel] for channel in channels]
        shares = np.array([[metered.values.get(name, np.nan) for name in row] for row in rows])
        known = np.flatnonzero(np.isfinite(shares).any(axis=0))
        self._legend.show_names({name: name[1] for name in channels} if known.size else {})
        if not known.size:
            self.body.say(self._why_none(metered, channels))
            return
        self.body.say("")
        shares = shares[:, : known[-1] + 1].round(2)
        if shares.tobytes() != self._drawn:
            self._drawn = shares.tobytes()
            self.spectrum.tell("shares", lambda plot: plot.show_shares(shares))
        self.note.setText(self._limit(ORDERS[known[-1]], settings))
        fade(self.spectrum, stale)

    def _why_none(self, metered: Metered, channels: Sequence[str]) -> str:
        if not metered.units:
            return self.tr("No values.")
        if any(name in metered.units for channel in channels for name in HARMONICS[channel]):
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
