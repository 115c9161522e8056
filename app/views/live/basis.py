"""What the Live page knows of the relay on show."""

from dataclasses import dataclass

import numpy as np

from app.dsp.impedance import MeasuringLoops
from app.dsp.sequence import turns_acb
from app.dsp.signals import Complexes
from app.model.line import Line
from app.model.settings import RelaySettings
from app.protection.logic.terms import BREAKER_CLOSED
from app.protection.settings.group import Settings
from app.protection.status import usual_lamps
from app.views.workspace import Workspace

_LIVE_V = 100.0  # primary; the angles of a dead line's voltages are noise


@dataclass(frozen=True, eq=False)
class Basis:
    settings: Settings | RelaySettings | None
    loops: MeasuringLoops
    lamps: tuple[str, ...]  # the bits that are shown even while they are low
    has_ground_loops: bool = True  # they cannot be found without k0
    frequency_hz: int | None = None
    nominal_v: float = 0.0  # 0 if it is not known; likewise the current
    nominal_a: float = 0.0

    @property
    def has_distance(self) -> bool:
        return not isinstance(self.settings, Settings) or self.settings.distance.enabled

    @property
    def set_acb(self) -> bool | None:
        """Whether the relay is set for A-C-B rotation, if its settings say."""
        if isinstance(self.settings, Settings):
            return self.settings.system.rotation == "acb"
        word = self.settings.values.get("PHROT") if self.settings else None  # SEL's
        return {"ABC": False, "ACB": True}.get(str(word).upper())

    def is_acb(self, phasors: Complexes | None) -> bool | None:
        """By the settings or else by live voltages, and otherwise unknown."""
        if self.set_acb is None and phasors is not None and np.abs(phasors[:3]).max() > _LIVE_V:
            return turns_acb(phasors[:3])
        return self.set_acb

    def impedances(self, phasors: Complexes) -> Complexes:
        """Rows as `LOOPS`."""
        impedances = self.loops.impedances(phasors)
        if not self.has_ground_loops:
            impedances[:3] = np.nan
        return impedances


def basis_of(workspace: Workspace, last: Basis | None = None) -> Basis:
    """Every frame asks, so the `last` one stands while the settings are the same."""
    settings = workspace.live_settings if workspace.ours else workspace.settings_in_force
    if last is not None and last.settings is settings:
        return last
    if isinstance(settings, Settings):
        system = settings.system
        nominal = system.frequency_hz, system.nominal_v, system.nominal_a
        return Basis(settings, settings.loops, tuple(usual_lamps(settings)), True, *nominal)
    line, zones = (settings.line, settings.zones) if settings else (Line(), ())
    # The relay's own k0 places a fault among its zones; the line's is the next best.
    known = [zone.k0 for zone in zones]
    known += line.k0, (workspace.line or Line()).k0
    k0 = next((each for each in known if each is not None), None)
    frequency_hz = line.frequency_hz or (workspace.line or Line()).frequency_hz
    lamps = BREAKER_CLOSED, *(f"Z{zone.number}" for zone in zones)
    model = (workspace.line or line).model(frequency_hz) if frequency_hz else None
    return Basis(settings, MeasuringLoops(model, k0), lamps, k0 is not None, frequency_hz)
