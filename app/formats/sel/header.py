"""The settings that an SEL relay lists beside its samples."""

import re
from pathlib import Path

from app.errors import FileError
from app.formats.sel.exports import read_text
from app.formats.sel.zones import derive
from app.formats.supplied import PREFIX, nominal_hz
from app.model.record import Record
from app.model.settings import RelaySettings

_SIGNS = re.compile(r"SEL-|\b(Z1MAG|[CP]TR[WY1]?\b)")


def header_settings(record: Record) -> RelaySettings | None:
    """Those of the group that was active, if the record's notes are an SEL relay's."""
    if not _SIGNS.search(record.notes):
        return None
    try:
        settings = read_text(record.notes, Path()).settings()
    except FileError:
        return None
    if not (settings.ct_ratio or settings.vt_ratio):
        return None
    hz = nominal_hz(record.frequency_hz)
    if hz and "frequency_hz" in settings.needs:
        return derive({**settings.values, f"{PREFIX}frequency_hz": hz})
    return settings
