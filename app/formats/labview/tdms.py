"""LabVIEW's binary measurement file (.tdms), through npTDMS.

A channel is a waveform, with its step among its properties, or a bare array beside one of times.
"""

import io
import logging
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.clock import starting_at
from app.formats.columns import (
    Column,
    could_be_time,
    names_time,
    record_from_columns,
    unit_symbol,
)
from app.formats.limits import MAX_DATA_BYTES, check_size
from app.formats.source import Source
from app.model.record import Record

SIGNATURE = b"TDSm"

_FROM_1904_S = 2_082_844_800  # to 1970
_DAY_S = 86_400


@dataclass(frozen=True, eq=False)
class _Channel:
    group: str
    column: Column
    step_s: float  # 0 if it is not a waveform
    start_ns: int | None  # from 1970 UTC


class _Remarks(logging.Handler):
    """npTDMS tells of a file that is cut short only in its log."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.texts.append(f"It may be cut short or damaged: {record.getMessage()[:200]}")


def read_tdms(source: Source) -> Record:
    channels, notes, warnings = _load(source)
    clocks = [c for c in channels if names_time(c.column.name) and could_be_time(c.column.values)]
    signals = [c for c in channels if c not in clocks]
    if not signals:
        raise FileError(source.path, "holds no channel of numbers.")
    lead = max(signals, key=lambda c: (bool(c.step_s), len(c.column.values)))
    time_s, start_ns = _times(source, lead, clocks)
    used = [c for c in signals if _is_in_step(c, lead)]
    if others := [f"{c.group}/{c.column.name}" for c in signals if c not in used]:
        warnings.append(f"Sampled at other times, and left out: {', '.join(others[:8])}.")
    is_unclear = len({c.column.name for c in used}) < len(used)
    columns = [
        replace(
            c.column,
            name=f"{c.group}/{c.column.name}" if is_unclear else c.column.name,
            skew_s=_lag_s(c, lead),
        )
        for c in used
    ]
    record = starting_at(
        record_from_columns(source.path, time_s, columns, "LabVIEW TDMS"), start_ns
    )
    offset = timedelta() if record.start else None
    return replace(record, utc_offset=offset, notes=notes, warnings=tuple(warnings))


def _times(source: Source, lead: _Channel, clocks: list[_Channel]) -> tuple[Floats, int | None]:
    """A channel of times comes first, as LabVIEW gives a bare array a step of 1 s."""
    count = len(lead.column.values)
    for clock in clocks:
        if clock.group == lead.group and len(clock.column.values) == count:
            unit_s = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6}.get(clock.column.unit, 1.0)
            return clock.column.values * unit_s, clock.start_ns
    if not lead.step_s:
        raise FileError(source.path, "has no times. Write waveforms, or add a channel named Time.")
    return np.arange(count) * lead.step_s, lead.start_ns


def _lag_s(channel: _Channel, lead: _Channel) -> float:
    return (channel.start_ns - lead.start_ns) / 1e9 if channel.start_ns and lead.start_ns else 0.0


def _is_in_step(channel: _Channel, lead: _Channel) -> bool:
    alike = len(channel.column.values) == len(lead.column.values) and channel.step_s == lead.step_s
    return alike and abs(_lag_s(channel, lead)) <= lead.step_s


def _load(source: Source) -> tuple[list[_Channel], str, list[str]]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    data = source.read(MAX_DATA_BYTES)
    if not data.startswith(SIGNATURE):
        raise FileError(source.path, "is not a TDMS file, or is only its index.")
    log_manager.console_handler.setLevel(logging.CRITICAL)
    log, remarks = logging.getLogger("nptdms"), _Remarks()
    log.addHandler(remarks)
    try:
        with TdmsFile.open(io.BytesIO(data), raw_timestamps=True) as file:
            found = [(group.name, each) for group in file.groups() for each in group.channels()]
            check_size(source.path, max((len(each) for _, each in found), default=0), len(found))
            if sum(len(each) for _, each in found) > 8 * len(data):
                raise ValueError("it claims more samples than it holds")
            channels = [_channel(group, each) for group, each in found if len(each) > 1]
            notes = "\n".join(f"{key}: {value}" for key, value in file.properties.items())
    except FileError:
        raise
    except Exception as error:  # npTDMS raises plain Exception, among many others
        raise FileError(source.path, f"is damaged: {str(error)[:200]}.") from error
    finally:
        log.removeHandler(remarks)
    return [channel for channel in channels if channel], notes, remarks.texts[:1]


def _channel(group: str, channel: Any) -> _Channel | None:
    """None for text, and for whatever else is no real number."""
    values, facts = channel[:], channel.properties
    if hasattr(values, "second_fractions"):
        seconds = (values.seconds - values.seconds[0]) + values.second_fractions / 2.0**64
        return _Channel(group, Column("time", "s", seconds), 0.0, _nanoseconds(values[0]))
    if values.dtype.kind not in "biuf":
        return None
    unit = str(facts.get("unit_string") or facts.get("NI_UnitDescription") or "")
    step_s = float(facts.get("wf_increment") or 0)
    start_ns = _nanoseconds(facts.get("wf_start_time"))
    if start_ns is not None:
        start_ns += round(1e9 * float(facts.get("wf_start_offset") or 0))
    column = Column(channel.name, unit_symbol(unit), values.astype(float))
    return _Channel(group, column, step_s if step_s > 0 else 0.0, start_ns)


def _nanoseconds(stamp: Any) -> int | None:
    """None on the first day of 1904, which is where LabVIEW puts a relative time."""
    if not hasattr(stamp, "second_fractions") or abs(int(stamp.seconds)) < _DAY_S:
        return None
    fraction_ns = (int(stamp.second_fractions) * 10**9 + 2**63) >> 64
    return (int(stamp.seconds) - _FROM_1904_S) * 10**9 + fraction_ns
