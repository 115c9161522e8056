"""The voltage that a parallel circuit induces, where the record has its residual current."""

import re
from dataclasses import dataclass

import numpy as np

from app.analysis.channels.assignment import standard_unit, unit_factor
from app.analysis.location import tolerances as within
from app.analysis.location.measuring import slide, times_of
from app.analysis.sampling import resample
from app.analysis.waves import Waves
from app.dsp.route import Terminal
from app.model.line import Line
from app.model.record import AnalogChannel

# As makers name the input: IM and INM (Alstom, Schneider), IEp and INp (Siemens), or in words.
_SHORT = re.compile(r"(3?i[0on]|i[eg])[ _-]?[mp]|im")
_PARALLEL = re.compile(r"(?<![a-z])(par|mut)(?![a-z])|parall?el|mutual|паралл")
_RESIDUAL = re.compile(r"(?<![a-z])(3?i[0on]|i[egm])(?![a-z])|resid|neutral|mutual")
_ZERO_SEQUENCE = re.compile(r"(?<!3)i[0o](?![a-z]{2})")  # I0 itself, not three times it


@dataclass(frozen=True)
class Coupling:
    channel: str
    induced_v: complex  # in each phase, over the whole line
    tolerance: float


def mutual_of(line: Line) -> complex:
    return line.mutual_z0 or within.MUTUAL_OVER_Z0 * (line.z0 or 0)


def coupling(waves: Waves, line: Line, origin_s: float, steps: np.ndarray) -> Coupling | None:
    """Over these steps. The current is taken to flow into its line, as this circuit's does."""
    currents, record = waves.assignment.currents, waves.record
    others = (c for n, c in enumerate(record.analog) if n not in waves.assignment.indexes)
    channel = next(filter(_is_parallel_residual, others), None)
    if channel is None or currents is None:
        return None
    gain = unit_factor(standard_unit(channel.unit)) * (-1 if currents.inverted else 1)
    if currents.is_secondary if channel.is_secondary is None else channel.is_secondary:
        own = channel.primary / channel.secondary if channel.secondary else 1
        gain *= own if own != 1 else currents.known_ratio(waves.ratings) or np.nan
    gain /= 1 if _ZERO_SEQUENCE.search(channel.name.lower()) else 3
    at_s = times_of(waves, origin_s, steps) - channel.skew_s
    amperes = gain * resample(record.time_s, channel.values, at_s, waves.frequency_hz)
    if not np.isfinite(amperes).all():
        return None
    phasors, slopes = slide(amperes[None], steps)
    mean, mutual = Terminal(phasors, phasors, slopes).mean(), mutual_of(line)
    induced_v = complex(mutual.real * mean.i[0, 0] + 1j * mutual.imag * mean.di[0, 0])
    tolerance = within.MUTUAL_GIVEN if line.mutual_z0 else within.MUTUAL_GUESSED
    return Coupling(channel.name, induced_v, tolerance)


def _is_parallel_residual(channel: AnalogChannel) -> bool:
    name = channel.name.strip().lower()
    worded = f"{name} {channel.circuit.lower()}"
    named = _SHORT.fullmatch(name) or (_PARALLEL.search(worded) and _RESIDUAL.search(name))
    return bool(named) and standard_unit(channel.unit).endswith("A")
