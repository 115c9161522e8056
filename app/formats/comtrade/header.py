"""What Mhoscope keeps in the header file: all that COMTRADE has no field for.

The record's notes come first. Then, each after a marker line, come two pieces of TOML: facts
about the record, and the settings as a settings file has them.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

from app.declarations.schema import flatten_tables
from app.errors import FileError
from app.formats.comtrade.dates import format_time_code, parse_time_code
from app.formats.own_settings import SETTINGS_FORMAT, format_settings
from app.model.record import Record
from app.model.settings import OURS, RelaySettings
from app.storage.toml import FORMAT, parse_toml

_FACTS = "# Mhoscope record\n"
_SETTINGS = "# Mhoscope settings in force\n"


def format_header(record: Record) -> str:
    unstated = [n for n, channel in enumerate(record.analog, 1) if channel.is_secondary is None]
    settings = record.relay_settings
    flags = {
        "prefiltered": record.prefiltered,
        "cosine_filtered": record.cosine_filtered,
        "has_start": record.start is not None,
        "has_trigger": record.trigger_s is not None,
    }
    return "".join(
        [
            f"{record.notes}\n" if record.notes else "",
            f"{_FACTS}format = {FORMAT}\n",
            *(f"{key} = {str(value).lower()}\n" for key, value in flags.items()),
            f"primary_assumed = {unstated}\n",
            f'time_code = "{format_time_code(record.zone_offset)}"\n',
            f'clock_quality = "{record.clock_quality}"\n',
            f"start_extra_ns = {record.start_extra_ns}\n",
            _SETTINGS + format_settings(settings.values)
            if settings and settings.family == OURS
            else "",
        ]
    )


def is_our_header(data: bytes) -> bool:
    return _FACTS.strip().encode() in data


def apply_header(record: Record, text: str, path: Path) -> Record:
    """A header that cannot be understood costs a warning, and not the record."""
    notes, marker, ours = f"\n{text}\n".rpartition(f"\n{_FACTS}")
    if not marker:
        return replace(record, notes=text.strip("\n\x1a\0"))
    record = replace(record, notes=notes[1:])
    facts_text, has_settings, settings_text = ours.partition(_SETTINGS)
    try:
        facts = parse_toml(facts_text, path)
        unstated = facts.get("primary_assumed")
        record = replace(
            record,
            analog=tuple(
                replace(channel, is_secondary=None)
                if isinstance(unstated, list) and n in unstated and not channel.is_secondary
                else channel
                for n, channel in enumerate(record.analog, 1)
            ),
            prefiltered=facts.get("prefiltered") is True,
            cosine_filtered=facts.get("cosine_filtered") is True,
        )
        record = _with_clock(record, facts)
        if has_settings:
            values: dict[str, Any] = flatten_tables(
                parse_toml(settings_text, path, SETTINGS_FORMAT)
            )
            record = replace(record, relay_settings=RelaySettings(OURS, values))
    except FileError as error:
        warning = f"The settings saved with it are not used: {path.name} {error.cause}"
        record = replace(record, warnings=(*record.warnings, warning))
    return record


def _with_clock(record: Record, facts: dict[str, Any]) -> Record:
    """1999 has no field for these, and release 1.0 wrote a time code of 0 whatever the zone."""
    extra_ns = facts.get("start_extra_ns")
    is_valid = type(extra_ns) is int and 0 <= extra_ns < 1000
    quality = facts.get("clock_quality")
    return replace(
        record,
        start=record.start if facts.get("has_start", True) else None,
        trigger_s=record.trigger_s if facts.get("has_trigger", True) else None,
        start_extra_ns=record.start_extra_ns or (extra_ns if extra_ns and is_valid else 0),
        utc_offset=record.utc_offset or parse_time_code(str(facts.get("time_code"))),
        clock_quality=str(quality) if quality in tuple("0123456789ABCDEF") else "",
    )
