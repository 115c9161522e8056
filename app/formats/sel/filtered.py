"""Restoring the size of SEL's filtered event reports.

A filtered report holds the output of the relay's cosine filter divided by √2, so that two samples
a quarter-cycle apart give the RMS phasor. A raw report holds the waveform, and neither says which
it is. Relays give raw reports at 16 samples a cycle or more. At those rates the shape tells: the
filter spreads every change over a cycle. The currents in the relay's summary are a cross-check.
"""

import math
import re
from dataclasses import replace

import numpy as np

from app.model.record import AnalogChannel, Record

_LEAST_RAW_PER_CYCLE = 16
_DISTURBED = 0.2  # a change from one cycle to the next, of the largest peak in that unit
# A step leaves the filter in N pieces of 2/N each. The margin is for rounding and harmonics.
_SHARPEST_FILTERED = 4.0  # divided by N
# The summary's RMS current over the samples' peak is 1 if they are filtered, and 1/√2 if raw.
_SUMMARY_SAYS_FILTERED = (0.88, 1.25)
_SUMMARY_SAYS_RAW = (0.67, 0.74)

_SUMMARY_CURRENT = re.compile(r"^I[ABC](?:\(A\))? = (\d{1,9}(?:\.\d*)?)\s*$", re.MULTILINE)
_PHASE_CURRENT = re.compile(r"I[ABC](\(A\))?")
_PHASE = re.compile(r"[IV][ABC]{1,2}[WY]?(\(k?[AV]\))?")
_NOT_A_WAVEFORM = re.compile("DC|RMS|MAG", re.IGNORECASE)


def at_true_size(record: Record) -> Record:
    """The record, with its waveforms times √2 if it is a filtered report or a copy of one."""
    is_report = record.format == "SEL CEV"
    if record.cosine_filtered or not (is_report or "SAM/CYC_A = " in record.notes):
        return record
    per_cycle = round((record.rate_hz or 0) / (record.frequency_hz or math.inf))
    if not 4 <= per_cycle < len(record.time_s):
        return record
    by_summary = _by_summary(record, per_cycle)
    by_samples = per_cycle < _LEAST_RAW_PER_CYCLE or _by_shape(record, per_cycle)
    if by_summary is False and not is_report:
        return record  # raw, or restored by the program that made the copy
    filtered = by_summary if by_samples is None else by_samples
    warnings = (*record.warnings, *_remarks(filtered, by_summary))
    if not filtered:
        return replace(record, warnings=warnings)
    analog = tuple(_restored(c) if _is_waveform(c) else c for c in record.analog)
    return replace(record, analog=analog, cosine_filtered=True, warnings=warnings)


def _restored(channel: AnalogChannel) -> AnalogChannel:
    """Whole counts stay whole, so that a copy loses nothing."""
    values = channel.values.astype(float)
    a, b = channel.scaling or (0.0, 0.0)
    if not a or not np.allclose(counts := (values - b) / a, counts.round(), 0, 0.25, True):
        return replace(channel, values=values * math.sqrt(2), scaling=None)
    a, b = a * math.sqrt(2), b * math.sqrt(2)
    return replace(channel, values=counts.round() * a + b, scaling=(a, b))


def _remarks(filtered: bool | None, by_summary: bool | None) -> list[str]:
    if filtered is None:
        return [
            "Nothing shows whether this SEL report is raw or filtered. It is read as raw. "
            "If it is filtered, its currents and voltages read 29 % low."
        ]
    remarks = ["This is a filtered SEL report, so its values are multiplied by √2."] * filtered
    if by_summary not in (None, filtered):
        kind, error = ("raw", "41 % high") if filtered else ("filtered", "29 % low")
        remarks.append(
            f"The currents in its summary suggest a {kind} report. If so, its values read {error}."
        )
    return remarks


def _is_waveform(channel: AnalogChannel) -> bool:
    return channel.unit in ("A", "kA", "V", "kV") and not _NOT_A_WAVEFORM.search(channel.name)


def _by_shape(record: Record, per_cycle: int) -> bool | None:
    """Whether every large change is spread over a cycle. None if nothing changes."""
    waves = [(c.unit, np.nan_to_num(c.values)) for c in record.analog if _PHASE.fullmatch(c.name)]
    peaks: dict[str, float] = {}
    for unit, wave in waves:
        peaks[unit] = max(peaks.get(unit, 0), np.abs(wave).max())
    sharpness = []
    for unit, wave in waves:
        change = np.abs(wave[per_cycle:] - wave[:-per_cycle]).max()
        if change > _DISTURBED * peaks[unit]:
            # Zero wherever three samples lie on a sine wave of the nominal frequency.
            kink = wave[2:] - 2 * math.cos(2 * math.pi / per_cycle) * wave[1:-1] + wave[:-2]
            sharpness.append(np.abs(kink).max() / change)
    return bool(max(sharpness) < _SHARPEST_FILTERED / per_cycle) if sharpness else None


def _by_summary(record: Record, per_cycle: int) -> bool | None:
    stated = max(map(float, _SUMMARY_CURRENT.findall(record.notes)), default=0)
    quarter = per_cycle // 4
    waves = [np.nan_to_num(c.values) for c in record.analog if _PHASE_CURRENT.fullmatch(c.name)]
    peak = max((np.hypot(w[quarter:], w[:-quarter]).max() for w in waves), default=0)
    for (low, high), verdict in ((_SUMMARY_SAYS_FILTERED, True), (_SUMMARY_SAYS_RAW, False)):
        if low * peak < stated < high * peak:
            return verdict
    return None
