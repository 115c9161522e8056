"""Samples on the wire: snapshots and records, as 16-bit counts with a scale for each channel."""

import base64
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import MAXYEAR, MINYEAR, UTC, datetime, timedelta, timezone
from typing import Any

import numpy as np

from app.dsp.signals import CHANNELS, Bools, Floats
from app.model.record import AnalogChannel, Record, StatusChannel
from app.model.settings import OURS, RelaySettings
from app.protocol.native.lines import MalformedError

MAX_RECORD_BYTES = 16 * 2**20
MAX_STATUS_SAMPLES = 2**27  # over all status channels

_DAY_S = 86_400
_FULL_SCALE = 32767
_MISSING = -32768
_SCALE_MARGIN = 1.0001  # so that a scale rounded to five figures still covers the peak


@contextmanager
def expecting(what: str) -> Iterator[None]:
    """Turn any surprise in a peer's fields into a `MalformedError`."""
    try:
        yield
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError) as error:
        raise MalformedError(
            f"The relay's {what} does not follow the native protocol ({error!r:.80}). "
            "Check the profile and the relay's firmware."
        ) from error


def encode_time(time: datetime) -> str:
    """UTC. A time with no zone is local."""
    return time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def decode_time(text: str) -> datetime:
    """The protocol's times are UTC, unless they say otherwise."""
    time = datetime.fromisoformat(text)
    return time.replace(tzinfo=time.tzinfo or UTC)


def encode_snapshot(samples: Floats, rate_hz: float) -> dict[str, object]:
    scales, data = _pack(samples)
    return {"rate_hz": rate_hz, "scales": scales, "data": base64.b64encode(data).decode()}


def decode_snapshot(fields: Mapping[str, Any]) -> tuple[Floats, float]:
    """The samples, with rows as CHANNELS, and their rate."""
    with expecting("snapshot"):
        samples = _unpack(fields["scales"], base64.b64decode(fields["data"], validate=True))
        if len(samples) != len(CHANNELS):
            raise ValueError("not six channels")
        return samples, _rate(fields["rate_hz"])


def encode_record(record: Record) -> bytes:
    """A line of JSON, then the counts. The record must be evenly sampled."""
    scales, data = _pack(np.array([channel.values for channel in record.analog]))
    header = {
        "rate_hz": round((len(record.time_s) - 1) / record.duration_s, 6),
        "frequency_hz": record.frequency_hz,
        "start": record.start and encode_time(_with_zone(record.start, record.zone_offset)),
        "trigger_s": record.trigger_s,
        "station": record.station,
        "device": record.device,
        "analog": [
            {"name": c.name, "unit": c.unit, "scale": scale, "ratio": [c.primary, c.secondary]}
            | ({"phase": c.phase} if c.phase else {})
            for c, scale in zip(record.analog, scales, strict=True)
        ],
        "status": {channel.name: _changes(channel.values) for channel in record.status},
        "settings": record.relay_settings and dict(record.relay_settings.values),
    }
    return json.dumps(header, separators=(",", ":")).encode() + b"\n" + data


def _with_zone(start: datetime, offset: timedelta | None) -> datetime:
    return start if offset is None else start.replace(tzinfo=timezone(offset))


def decode_record(blob: bytes) -> Record:
    line, _, data = blob.partition(b"\n")
    with expecting("record"):
        try:
            header = json.loads(line)
        except RecursionError:
            raise ValueError("nested too deeply") from None
        samples = _unpack([channel["scale"] for channel in header["analog"]], data)
        count = samples.shape[1]
        if count * len(header["status"]) > MAX_STATUS_SAMPLES:
            raise ValueError("too many status channels")
        start = decode_time(header["start"]) if header.get("start") else None
        values = header.get("settings")
        return Record(
            time_s=np.arange(count) / _rate(header["rate_hz"]),
            analog=tuple(map(_analog, header["analog"], samples)),
            status=tuple(
                StatusChannel(name, _levels(changes, count))
                for name, changes in header["status"].items()
            ),
            frequency_hz=_rate(header["frequency_hz"]),
            start=start and start.replace(tzinfo=None),
            utc_offset=start.utcoffset() if start else None,
            trigger_s=_trigger_s(header.get("trigger_s"), start),
            station=str(header.get("station", "")),
            device=str(header.get("device", "")),
            relay_settings=RelaySettings(OURS, dict(values)) if values else None,
            prefiltered=True,
        )


def _analog(channel: Mapping[str, Any], values: Floats) -> AnalogChannel:
    primary, secondary = map(float, channel.get("ratio", (1, 1)))
    if not all(1e-9 <= side <= 1e9 for side in (primary, secondary)):
        raise ValueError(f"a ratio of {primary:g} to {secondary:g}")
    name, unit, phase = str(channel["name"]), str(channel["unit"]), str(channel.get("phase", ""))
    return AnalogChannel(name, unit, values, phase, "", primary, secondary, is_secondary=False)


def _trigger_s(value: Any, start: datetime | None) -> float | None:
    if value is None:
        return None
    if not abs(float(value)) <= _DAY_S or (start and start.year in (MINYEAR, MAXYEAR)):
        raise ValueError(f"a trigger {value} s after {start}")
    return float(value)


def _rate(value: Any) -> float:
    if not 1 <= float(value) <= 1e7:
        raise ValueError(f"a rate of {value} Hz")
    return float(value)


def _pack(samples: Floats) -> tuple[list[float], bytes]:
    known = np.isfinite(samples)
    peaks = np.abs(samples).max(axis=1, initial=0, where=known).tolist()
    scales = [float(f"{peak * _SCALE_MARGIN / _FULL_SCALE:.5g}") or 1.0 for peak in peaks]
    counts = np.where(known, np.rint(samples / np.array(scales)[:, None]), _MISSING)
    return scales, counts.astype("<i2").tobytes()


def _unpack(scales: list[Any], data: bytes) -> Floats:
    column = np.array([[float(scale)] for scale in scales])
    if not data or not np.all(np.abs(column) < 1e12):
        raise ValueError("no samples, or a scale out of range")
    counts = np.frombuffer(data, "<i2").reshape(len(scales), -1)
    return np.where(counts == _MISSING, np.nan, counts * column)


def _changes(levels: Bools) -> list[int]:
    """The samples at which a bit changes, starting from off."""
    return [int(sample) for sample in np.flatnonzero(np.diff(levels, prepend=False))]


def _levels(changes: list[int], count: int) -> Bools:
    toggles = np.zeros(count, bool)
    toggles[[int(sample) for sample in changes]] = True
    return np.logical_xor.accumulate(toggles)
