"""Reading a record from its .cfg, .dat and .hdr files, or from one .cff."""

import re
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from app.errors import FileError
from app.formats.comtrade.config import Config, parse_config
from app.formats.comtrade.data import Data, read_ascii, read_binary
from app.formats.comtrade.header import apply_header
from app.formats.comtrade.timing import sample_times
from app.formats.limits import MAX_HEADER_BYTES, MIB
from app.formats.source import Source
from app.model.record import AnalogChannel, PackedBit, Record, StatusChannel
from app.storage.text import Decoded, decode, marked_encoding

_SECTION = r"-{2,4} *file type *: *([a-z]++) *+([a-z0-9]*+) *+(?:: *(\d{1,15}) *)?-{2,4}[ \t]*\r?\n"
_SECTION_TEXT = re.compile(_SECTION, re.IGNORECASE)
_SECTION_BYTES = re.compile(_SECTION.encode(), re.IGNORECASE)
_TEXT_ROWS = re.compile(rb"[-+.,;\deE\s\x1a\"]+")
_TRIGGER_WITHIN_S = 3600  # of the start; an unset clock gives a trigger years away


def read_cfg(source: Source) -> Record:
    decoded = source.text()
    config = parse_config(decoded.text, source.path)
    data_file = source.with_suffix(".dat")
    if data_file is None:
        raise FileError(source.path, f"needs its data file, {source.path.stem}.dat, beside it.")
    head = data_file.head()
    is_text = b"," in head and bool(_TEXT_ROWS.fullmatch(head))
    if config.data_type == "ASCII" and b"\0" in head.rstrip(b"\0") and not marked_encoding(head):
        raise FileError(data_file.path, "is binary, but its configuration file says ASCII.")
    if config.data_type == "ASCII" or is_text:
        with data_file.lines() as lines:
            data = read_ascii(data_file, config, lines)
        if config.data_type != "ASCII":
            data.warnings.append(f"The data file is ASCII, though declared {config.data_type}.")
    else:
        data = read_binary(data_file, config)
    record = _record(config, data, decoded, data_file.path)
    header = source.with_suffix(".hdr")
    if header is None:
        return record
    if header.size > MAX_HEADER_BYTES:
        warning = (
            f"{header.path.name} is {header.size / MIB:.1f} MiB, and the limit is "
            f"{MAX_HEADER_BYTES // MIB} MiB. Its notes and settings are left out."
        )
        return replace(record, warnings=(*record.warnings, warning))
    return apply_header(record, header.text().text, header.path)


def read_cff(source: Source) -> Record:
    head = source.head(MAX_HEADER_BYTES)
    marker = next((m for m in _SECTION_BYTES.finditer(head) if m[1].upper() == b"DAT"), None)
    decoded = decode(head[: marker.end()] if marker else head, source.encoding)
    sections = _sections(decoded.text)
    if "CFG" in sections and "DAT" not in sections and len(head) == MAX_HEADER_BYTES:
        cause = f"has no data within {MAX_HEADER_BYTES // MIB} MiB, the limit for its headers."
        raise FileError(source.path, cause)
    if "CFG" not in sections or "DAT" not in sections:
        raise FileError(source.path, "lacks a '--- file type: CFG ---' or a DAT section.")
    config = parse_config(sections["CFG"][1], source.path, sections["CFG"][0])
    if config.data_type == "ASCII":
        with source.lines() as lines:
            first_line = sections["DAT"][0]
            rows = (line for n, line in enumerate(lines, 1) if n >= first_line)
            before_next = takewhile(lambda line: not line.startswith("--"), rows)
            data = read_ascii(source, config, before_next, first_line)
    elif marker:
        data = read_binary(source, config, marker.end(), int(marker[3]) if marker[3] else None)
    else:
        raise FileError(source.path, "has binary data, but was saved as text. Copy it again.")
    record = _record(config, data, decoded, source.path)
    return apply_header(record, sections.get("HDR", (0, ""))[1], source.path)


def _sections(text: str) -> dict[str, tuple[int, str]]:
    """The first line's number and the text of each section of a .cff, up to its data."""
    sections, line, at = {}, 1, 0
    markers = list(_SECTION_TEXT.finditer(text))
    for marker, following in zip(markers, [*markers[1:], None], strict=False):
        line, at = line + text.count("\n", at, marker.end()), marker.end()
        sections[marker[1].upper()] = (line, text[at : following.start() if following else None])
    return sections


def _record(config: Config, data: Data, decoded: Decoded, data_path: Path) -> Record:
    time_s = sample_times(config, data, data_path)
    count = len(time_s)
    warnings = [*config.warnings, *data.warnings]
    trigger_s = None
    if config.start and config.trigger:
        trigger_s = (config.trigger - config.start).total_seconds()
        trigger_s += (config.trigger_extra_ns - config.start_extra_ns) * 1e-9
        if not -_TRIGGER_WITHIN_S <= trigger_s <= time_s[-1] + _TRIGGER_WITHIN_S:
            warnings.append(f"The trigger time, {config.trigger}, is far outside the record.")
            trigger_s = None
    return Record(
        time_s=time_s,
        analog=tuple(
            AnalogChannel(
                line.name,
                line.unit,
                values[:count],
                line.phase,
                line.circuit,
                line.primary,
                line.secondary,
                line.is_secondary,
                line.skew_s,
                (line.a, line.b),
            )
            for line, values in zip(config.analog, data.analog, strict=True)
        ),
        status=tuple(
            StatusChannel(name, PackedBit(data.words[n // 16, :count], 1 << n % 16))
            for n, name in enumerate(config.status)
        ),
        frequency_hz=config.frequency_hz,
        start=config.start,
        trigger_s=trigger_s,
        station=config.station,
        device=config.device,
        warnings=tuple(warnings),
        format=f"COMTRADE {config.revision} {config.data_type}",
        encoding=decoded.encoding if decoded.guessed else "",
        start_extra_ns=config.start_extra_ns,
        utc_offset=config.utc_offset,
        clock_quality=config.clock_quality,
    )
