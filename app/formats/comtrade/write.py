"""Writing a record as COMTRADE, in the plainest form that loses nothing.

Counts that came from a COMTRADE file are written back as they were: in 16 bits, as 1999, if they
fit. Other values become 32-bit counts, a billionth of their peak apart, or stay FLOAT32.
"""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import BinaryIO

import numpy as np

from app.formats.comtrade.data import NO_STAMP, pack_words, row_type
from app.formats.comtrade.dates import format_stamp, format_time_code
from app.formats.comtrade.header import format_header
from app.formats.source import in_case_of
from app.model.record import AnalogChannel, Record
from app.storage.atomic import atomic_file
from app.storage.fileset import save_together
from app.storage.text import printable

_NO_START = datetime(1970, 1, 1)
_BLOCK_ROWS = 2**14
_GREATEST = {"BINARY": 2**15 - 1, "BINARY32": 2**31 - 1, "FLOAT32": 3.4e38}


@dataclass(frozen=True)
class _Layout:
    data_type: str
    scalings: list[tuple[float, float]]
    tick_us: float


def file_set(path: Path) -> list[Path]:
    """The files of the record whose configuration file is `path`, that one first."""
    return [path, *(path.with_suffix(in_case_of(path, suffix)) for suffix in (".dat", ".hdr"))]


def write_cfg(record: Record, path: Path) -> None:
    layout = _layout(record)
    needs_2013 = record.start_extra_ns or record.zone_offset is not None
    revision = 2013 if needs_2013 or layout.data_type != "BINARY" else 1999
    cfg, dat, hdr = file_set(path)
    save_together(
        {
            cfg: lambda file: file.write(_encoded(_config(record, layout, revision))),
            dat: lambda file: _write_data(file, record, layout),
            hdr: lambda file: file.write(_encoded(format_header(record))),
        }
    )


def write_cff(record: Record, path: Path) -> None:
    layout = _layout(record)
    row = row_type(layout.data_type, len(record.analog), -(-len(record.status) // 16))
    # No line of the notes may pass for the start of a section.
    header = format_header(record).replace("file type", "file-type")
    text = (
        f"--- file type: CFG ---\n{_config(record, layout, 2013)}"
        f"--- file type: INF ---\n--- file type: HDR ---\n{header}"
        f"--- file type: DAT {layout.data_type}: {row.itemsize * len(record.time_s)} ---\n"
    )
    with atomic_file(path) as file:
        file.write(_encoded(text))
        _write_data(file, record, layout)


def _encoded(text: str) -> bytes:
    return text.replace("\n", "\r\n").encode(errors="replace")


def _layout(record: Record) -> _Layout:
    tick_us = 1.0
    microseconds = record.time_s * 1e6
    if record.rate_hz is None and not np.allclose(microseconds, microseconds.round(), 0, 1e-4):
        tick_us = 0.001
    while record.duration_s * 1e6 / tick_us >= NO_STAMP - 1:
        tick_us *= 10
    counts = [_greatest_count(channel) for channel in record.analog]
    own = [channel.scaling or (1.0, 0.0) for channel in record.analog]
    if max(counts, default=0) <= _GREATEST["BINARY"]:
        return _Layout("BINARY", own, tick_us)
    if max(counts) > _GREATEST["BINARY32"] and all(map(_is_float32, record.analog)):
        return _Layout("FLOAT32", own, tick_us)
    scalings = [
        scaling if count <= _GREATEST["BINARY32"] else (fine_step(channel), 0.0)
        for channel, scaling, count in zip(record.analog, own, counts, strict=True)
    ]
    return _Layout("BINARY32", scalings, tick_us)


def _greatest_count(channel: AnalogChannel) -> float:
    """Under its own scaling. Infinite if that does not give whole counts."""
    a, b = channel.scaling or (1.0, 0.0)
    values = channel.values[~np.isnan(channel.values)]
    with np.errstate(all="ignore"):
        counts = np.rint((values.astype(float) - b) / a)
        whole = np.array_equal((counts * a + b).astype(values.dtype), values)
    return float(np.abs(counts).max(initial=0)) if whole else math.inf


def _is_float32(channel: AnalogChannel) -> bool:
    a, b = channel.scaling or (1.0, 0.0)
    with np.errstate(all="ignore"):
        stored = ((channel.values.astype(float) - b) / a).astype(np.float32).astype(float)
        again = (stored * a + b).astype(channel.values.dtype)
    return np.array_equal(again, channel.values, equal_nan=True)


def fine_step(channel: AnalogChannel) -> float:
    """A power of two, so that values which are written again stay exactly as they are."""
    peak = np.abs(channel.values).max(initial=0, where=np.isfinite(channel.values))
    return math.ldexp(1, math.frexp(max(float(peak), 1e-200) * (1 + 1e-9))[1] - 31)


def _config(record: Record, layout: _Layout, revision: int) -> str:
    analog, status = len(record.analog), len(record.status)
    greatest = _GREATEST[layout.data_type]
    lines: list[tuple[object, ...]] = [
        (record.station, record.device, revision),
        (analog + status, f"{analog}A", f"{status}D"),
    ]
    for n, (c, (a, b)) in enumerate(zip(record.analog, layout.scalings, strict=True), 1):
        scale = (float(a), float(b), f"{c.skew_s * 1e6:.12g}", -greatest, greatest)
        ratio = (float(c.primary), float(c.secondary), "S" if c.is_secondary else "P")
        lines.append((n, c.name, c.phase, c.circuit, c.unit, *scale, *ratio))
    lines += [(n, channel.name, "", "", 0) for n, channel in enumerate(record.status, 1)]
    in_ns = revision == 2013 and bool(record.start_extra_ns)  # the timestamps then are too
    lines += [
        (f"{record.frequency_hz or 0:.10g}",),
        (1 if record.rate_hz else 0,),
        (f"{record.rate_hz or 0:.14g}", len(record.time_s)),
        _stamp(record, 0, in_ns),
        _stamp(record, record.trigger_s or 0, in_ns),
        (layout.data_type,),
        (f"{layout.tick_us * (1000 if in_ns else 1):g}",),
    ]
    if revision == 2013:
        code = format_time_code(record.zone_offset)
        # The place's own zone is not kept, and x says so. F disowns the clock's accuracy.
        lines += [(code, code if record.zone_offset else "x"), (record.clock_quality or "F", 0)]
    return "".join(",".join(map(_field, line)) + "\n" for line in lines)


def _stamp(record: Record, after_s: float, in_ns: bool) -> tuple[str, ...]:
    start = record.start or _NO_START
    if not in_ns:
        return tuple(format_stamp(start + timedelta(seconds=after_s)).split(","))
    microseconds, extra_ns = divmod(record.start_extra_ns + round(after_s * 1e9), 1000)
    return tuple(format_stamp(start + timedelta(microseconds=microseconds), extra_ns).split(","))


def _field(value: object) -> str:
    return printable(str(value)).replace(",", ";")


def _write_data(file: BinaryIO, record: Record, layout: _Layout) -> None:
    row = row_type(layout.data_type, len(record.analog), -(-len(record.status) // 16))
    kind = row["analog"].base
    for first in range(0, len(record.time_s), _BLOCK_ROWS):
        span = slice(first, first + _BLOCK_ROWS)
        rows = np.zeros(len(record.time_s[span]), row)
        rows["number"] = np.arange(len(rows)) + first + 1
        rows["stamp"] = np.rint(record.time_s[span] * 1e6 / layout.tick_us)
        for n, (channel, (a, b)) in enumerate(zip(record.analog, layout.scalings, strict=True)):
            with np.errstate(all="ignore"):
                counts = (channel.values[span].astype(float) - b) / a
            if kind.kind != "f":
                counts = np.where(np.isfinite(counts), np.rint(counts), np.iinfo(kind).min)
            rows["analog"][:, n] = counts
        if record.status:
            rows["words"] = pack_words(np.array([c.values[span] for c in record.status])).T
        file.write(rows.tobytes())
