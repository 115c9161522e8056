"""Writing a record as COMTRADE."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import BinaryIO

import numpy as np

from app.formats.comtrade.data import pack_words, row_type
from app.formats.comtrade.dates import format_stamp, format_time_code
from app.formats.comtrade.header import format_header, is_our_header
from app.formats.comtrade.layout import GREATEST, NO_ASCII_VALUE, Form, Layout, layout_of
from app.formats.limits import MAX_HEADER_BYTES
from app.formats.source import in_case_of
from app.model.record import Record
from app.storage.atomic import atomic_file
from app.storage.fileset import save_together
from app.storage.guard import COMTRADE, check_companion, check_output, head_of
from app.storage.text import printable

_NO_START = datetime(1970, 1, 1)
_BLOCK_ROWS = 2**14


def file_set(path: Path) -> list[Path]:
    """The files of the record whose configuration file is `path`, that one first."""
    return [path, *(path.with_suffix(in_case_of(path, suffix)) for suffix in (".dat", ".hdr"))]


def check_file_set(path: Path) -> None:
    """Refuse to replace anything but an earlier record, and the header that we gave it."""
    cfg, dat, hdr = file_set(path)
    check_output(cfg, kind=COMTRADE)
    check_output(dat)
    check_output(hdr)
    if not is_our_header(head_of(hdr, MAX_HEADER_BYTES)):
        for companion in (hdr,) if head_of(cfg) else (dat, hdr):
            check_companion(companion, cfg)


def write_cfg(record: Record, path: Path, form: Form = Form.EXACT) -> None:
    layout = layout_of(record, form)
    has_clock = record.start_extra_ns or record.zone_offset is not None
    revision = 2013 if form is Form.EXACT and (has_clock or layout.data_type != "BINARY") else 1999
    cfg, dat, hdr = file_set(path)
    save_together(
        {
            cfg: lambda file: file.write(_encoded(_config(record, layout, revision))),
            dat: lambda file: _write_data(file, record, layout),
            hdr: lambda file: file.write(_encoded(format_header(record))),
        },
        lambda: check_file_set(path),
    )


def write_cff(record: Record, path: Path) -> None:
    layout = layout_of(record)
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


def _config(record: Record, layout: Layout, revision: int) -> str:
    analog, status = len(record.analog), len(record.status)
    greatest = GREATEST[layout.data_type]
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


def _write_data(file: BinaryIO, record: Record, layout: Layout) -> None:
    is_text = layout.data_type == "ASCII"
    data_type = "BINARY32" if is_text else layout.data_type
    row = row_type(data_type, len(record.analog), -(-len(record.status) // 16))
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
                missing = NO_ASCII_VALUE if is_text else np.iinfo(kind).min
                counts = np.where(np.isfinite(counts), np.rint(counts), missing)
            rows["analog"][:, n] = counts
        bits = [channel.values[span] for channel in record.status]
        if is_text:
            table = np.column_stack([rows["number"], rows["stamp"], rows["analog"], *bits])
            np.savetxt(file, table, "%d", ",", "\r\n")
            continue
        if bits:
            rows["words"] = pack_words(np.array(bits)).T
        file.write(rows.tobytes())
