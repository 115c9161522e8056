"""A part of a record: some of its channels, or a span of its time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from app.errors import MhoscopeError
from app.model.record import Record, StatusChannel
from app.storage.toml import suggestion

_ROUNDING_S = 1e-12  # so that a sample on either limit is kept


def with_channels(record: Record, wanted: Sequence[str]) -> Record:
    """Those given by name, or analog ones by number from 1, in that order."""
    names = [c.name for c in record.analog] + [c.name for c in record.status]
    count = len(record.analog)
    chosen: list[int] = []
    for word in wanted:
        found = [n for n, name in enumerate(names) if name == word]
        found = found or [n for n, name in enumerate(names) if name.casefold() == word.casefold()]
        if not found and word in map(str, range(1, count + 1)):
            found = [int(word) - 1]
        if not found:
            raise MhoscopeError(f"The record has no channel {word!r}.{suggestion(word, names)}")
        chosen += [n for n in found if n not in chosen]
    return replace(
        record,
        analog=tuple(record.analog[n] for n in chosen if n < count),
        status=tuple(record.status[n - count] for n in chosen if n >= count),
    )


def between(record: Record, from_s: float, to_s: float) -> Record:
    """The samples in this span from the first. Each keeps its time of day, as the trigger does."""
    first = int(np.searchsorted(record.time_s, from_s - _ROUNDING_S))
    end = int(np.searchsorted(record.time_s, to_s + _ROUNDING_S, "right"))
    if not from_s <= to_s or end - first < 2:
        raise MhoscopeError(
            f"That span holds fewer than two samples. The record lasts {record.duration_s:g} s."
        )
    span, offset_s = slice(first, end), float(record.time_s[first])
    microseconds, extra_ns = divmod(record.start_extra_ns + round(offset_s * 1e9), 1000)
    return replace(
        record,
        time_s=record.time_s[span] - offset_s,
        analog=tuple(replace(c, values=c.values[span]) for c in record.analog),
        status=tuple(StatusChannel(c.name, c.values[span]) for c in record.status),
        start=record.start and record.start + timedelta(microseconds=microseconds),
        start_extra_ns=extra_ns if record.start else 0,
        trigger_s=None if record.trigger_s is None else record.trigger_s - offset_s,
    )
