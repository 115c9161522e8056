"""Whose settings a record is judged by. The default line is never taken on trust."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.analysis.waves import PER_CYCLE, Waves
from app.dsp.phasors import window_phasor
from app.formats.sel.header import SelHeader
from app.model.record import Record
from app.protection.settings.files import DEFAULT_PRESET
from app.protection.settings.group import Settings
from app.protection.settings.neutral import own_settings
from app.protection.settings.system import Line

GIVEN, RECORD, HEADER, DEFAULT = "given", "record", "header", "default"

_FITTING_PU = (0.8, 1.25)  # of the nominal voltage
_LEAST_FAULTED_PU = 0.55


@dataclass(frozen=True)
class Basis:
    settings: Settings | None = None
    source: str | None = None
    misfit: str = ""  # how the settings given seem to be for another line

    def warnings(self) -> Iterator[str]:
        if self.misfit:
            yield self.misfit
        if self.source == DEFAULT:
            yield f"No settings were given, so it is replayed with {DEFAULT_PRESET}."


def choose_basis(
    record: Record, waves: Waves, given: Settings | None, default: Settings | None
) -> Basis:
    """The engineer's settings, else the record's, else an SEL header's, else a fitting default."""
    measured_kv, lagging = _first_cycle(waves)
    misfit = ""
    if given is not None:
        misfit = _misfit(given, waves.nominal_hz, measured_kv, lagging)
        if not misfit:
            return Basis(given, GIVEN)
        if not (_is_default(given.line) and given.distance.enabled):
            at_frequency = given.edited({"system.frequency_hz": waves.nominal_hz})
            return Basis(at_frequency, GIVEN, f"{misfit} Check that they are for this line.")
        misfit += " Their line is still the default, so they are not used."
    if saved := own_settings(record.relay_settings):
        return Basis(saved, RECORD, misfit)
    if measured_kv and (settings := SelHeader(record).settings(waves.nominal_hz, measured_kv)):
        return Basis(settings, HEADER, misfit)
    if default and measured_kv and not _misfit(default, waves.nominal_hz, measured_kv, False):
        return Basis(default, DEFAULT, misfit)
    return Basis(misfit=misfit)


def _is_default(line: Line) -> bool:
    default = Settings.from_values().line
    return abs(line.z1 - default.z1) < 1e-6


def _misfit(settings: Settings, frequency_hz: int, measured_kv: float | None, lagging: bool) -> str:
    """A lagging current may be that of a balanced fault, which lowers the voltage."""
    system, pairs = settings.system, []
    if system.frequency_hz != frequency_hz:
        pairs.append((f"{system.frequency_hz:g} Hz", f"{frequency_hz:g} Hz"))
    least_pu = _LEAST_FAULTED_PU if lagging else _FITTING_PU[0]
    if measured_kv and not least_pu < measured_kv / system.nominal_kv < _FITTING_PU[1]:
        pairs.append((f"{system.nominal_kv:g} kV", f"{measured_kv:g} kV"))
    if not pairs:
        return ""
    set_for, shown = (" and ".join(side) for side in zip(*pairs, strict=True))
    return f"The settings are for {set_for}, and the record shows {shown}."


def _first_cycle(waves: Waves) -> tuple[float | None, bool]:
    """Its kV between phases (None if dead, unbalanced or perhaps faulted), and whether it lags."""
    voltages = waves.assignment.voltages
    if voltages is None or not voltages.is_primary(waves.system):
        return None, False
    at_s = waves.from_s + np.arange(PER_CYCLE) / (PER_CYCLE * waves.frequency_hz)
    phasors = window_phasor(np.nan_to_num(waves.at(at_s)), PER_CYCLE, "dft")
    volts = np.abs(phasors[:3] - phasors[[1, 2, 0]])
    power = np.sum(phasors[:3] * phasors[3:].conj())
    if volts.max() < 100 or (waves.is_snapshot and abs(power.imag) > abs(power.real)):
        return None, False
    is_healthy = volts.min() > 0.8 * volts.max() and math.isfinite(volts.max())
    measured_kv = float(f"{volts.max() / 1000:.3g}") if is_healthy else None
    return measured_kv, bool(power.imag > abs(power.real))
