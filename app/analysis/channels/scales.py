"""Guessing a circuit's unit, and whether it is primary or secondary, where the file is unsure."""

import math
import re
from dataclasses import dataclass, replace

from app.analysis.channels.assignment import Circuit, standard_unit, unit_factor
from app.analysis.ratings import Ratings
from app.model.record import AnalogChannel, Record
from app.model.settings import OURS, RelaySettings

_SECONDARY_V = (50, 75)  # phase to neutral: 100 V to 120 V between phases
_MOST_SECONDARY_V = 1000
_USUAL_SECONDARY_V = 140  # the most between phases, where nothing else says which side it is
_MOST_SECONDARY_IN_KV = 150  # volts; a recorder that writes kV seldom means secondary
_PRIMARY_KV = (2, 700)  # phase to neutral, from distribution to the highest transmission
_NEAR_NOMINAL = (0.7, 1.3)
_MOST_KV_PER_V = 20  # of any VT
_MOST_SECONDARY_A = 500
_MOST_KILOAMPERES = 100


@dataclass(frozen=True)
class Level:
    """RMS values of a circuit's largest phase, in the file's own unit."""

    first: float  # when it is first alive
    greatest: float


def scaled_voltages(
    record: Record, circuit: Circuit, level: Level, ratings: Ratings
) -> tuple[Circuit, list[str]]:
    channel = _first_channel(record, circuit)
    phase_rms = level.first / (math.sqrt(3) if circuit.line_to_line else 1)
    unit, notes = _stated_unit(channel), []
    if not unit.endswith("V"):
        unit = _voltage_unit(record, phase_rms, ratings)
        notes.append(f"The voltages have no unit, and are taken to be in {unit}.")
    volts = phase_rms * unit_factor(unit)
    ratio = _ratio(channel) or _header(record).vt_ratio
    secondary = channel.is_secondary
    if volts > _MOST_SECONDARY_V or (unit == "kV" and volts > _MOST_SECONDARY_IN_KV):
        if secondary:
            notes.append("The voltages are marked secondary, but their size says primary.")
        secondary = False
    elif ratings.nominal_v and _is_near(volts, ratings.nominal_v) and _ratio(channel) is None:
        secondary = False
    elif secondary is None or not (secondary or _ratio(channel) or record.prefiltered):
        secondary = volts < _USUAL_SECONDARY_V if secondary is None else _is_secondary_level(volts)
        notes += ["By their size, the voltages are taken to be secondary."] * secondary
    return replace(circuit, unit=unit, is_secondary=secondary, ratio=ratio), notes


def scaled_currents(
    record: Record, circuit: Circuit, level: Level, voltages: Circuit | None
) -> tuple[Circuit, list[str]]:
    """Where the file does not settle it, the currents are on the same side as the voltages."""
    channel = _first_channel(record, circuit)
    unit, notes = _stated_unit(channel), []
    if not unit.endswith("A"):
        in_kilo = voltages is not None and voltages.unit == "kV"
        unit = "kA" if in_kilo and level.greatest < _MOST_KILOAMPERES else "A"
        notes.append(f"The currents have no unit, and are taken to be in {unit}.")
    amperes = level.greatest * unit_factor(unit)
    secondary = channel.is_secondary
    if amperes > _MOST_SECONDARY_A:
        secondary = False
    elif _ratio(channel) is None and voltages is not None:
        if secondary is None or secondary == _first_channel(record, voltages).is_secondary:
            secondary = voltages.is_secondary
    elif secondary is None:
        secondary = unit != "kA" and amperes < _MOST_KILOAMPERES
    if secondary and not channel.is_secondary:
        notes.append("The currents are taken to be secondary.")
    elif channel.is_secondary and not secondary:
        notes.append("The currents are marked secondary, but are taken to be primary.")
    ratio = _ratio(channel) or _header(record).ct_ratio
    return replace(circuit, unit=unit, is_secondary=bool(secondary), ratio=ratio), notes


def _header(record: Record) -> RelaySettings:
    """Another maker's settings in the record. Our own records mark their channels."""
    settings = record.relay_settings
    return settings if settings and settings.family != OURS else RelaySettings("", {})


def _stated_unit(channel: AnalogChannel) -> str:
    """Its own, or one that ends its name, as in IA_kA. A bare A or V there may be a phase."""
    suffix = re.search(r"[_ /](k[VA]|m[VA])$", channel.name[-3:])
    return standard_unit(channel.unit) or (suffix[1] if suffix else "")


def _voltage_unit(record: Record, phase_rms: float, ratings: Ratings) -> str:
    if nominal_v := ratings.nominal_v:
        # Secondary volts and primary kilovolts are alike at about 115 kV, so the nearer wins.
        gains = ((1.0, "V"), (1000.0, "kV"), (ratings.vt_ratio or 1.0, "V"))
        gain, unit = min(gains, key=lambda each: abs(each[0] * phase_rms - nominal_v))
        if _is_near(gain * phase_rms, nominal_v):
            return unit
    is_secondary = _is_secondary_level(phase_rms) and record.format != "PSCAD"
    return "kV" if _PRIMARY_KV[0] < phase_rms < _PRIMARY_KV[1] and not is_secondary else "V"


def _is_secondary_level(volts: float) -> bool:
    return _SECONDARY_V[0] < volts < _SECONDARY_V[1]


def _is_near(value: float, nominal: float) -> bool:
    return _NEAR_NOMINAL[0] * nominal < value < _NEAR_NOMINAL[1] * nominal


def _ratio(channel: AnalogChannel) -> float | None:
    """Recorders that do not know the ratio give 1 : 1. With V/kV, the primary is in kV."""
    if channel.primary == channel.secondary:
        return None
    ratio = channel.primary / channel.secondary
    low, _, high = (standard_unit(part) for part in channel.unit.partition("/"))
    return (
        ratio * unit_factor(high) / unit_factor(low) if high and ratio < _MOST_KV_PER_V else ratio
    )


def _first_channel(record: Record, circuit: Circuit) -> AnalogChannel:
    return record.analog[next((n for n in circuit.indexes if n is not None), 0)]
