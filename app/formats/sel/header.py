"""What an SEL relay says beside its samples: its summary of the event, and its settings."""

import math
import re
from contextlib import suppress
from pathlib import Path

from app.errors import FileError
from app.formats.sel.exports import read_text
from app.formats.sel.zones import derive
from app.formats.supplied import PREFIX, nominal_hz
from app.model.record import Record
from app.model.settings import RelaySettings

_ENTRY = re.compile(r"(?<![\w/])([A-Z0-9_]{1,12})(?:\(A\))?[ \t]{0,12}:?=[ \t]{0,12}([-\w.]{1,20})")


class SelHeader:
    """The `NAME = value` entries in a record's notes. The first of each name counts."""

    def __init__(self, record: Record) -> None:
        self._entries: dict[str, str] = dict(reversed(_ENTRY.findall(record.notes)))

    def number(self, *names: str) -> float | None:
        """The first of these entries that is a number above zero."""
        for name in names:
            with suppress(ValueError):
                if 0 < (value := float(self._entries.get(name, ""))) < math.inf:
                    return value
        return None

    @property
    def ct_ratio(self) -> float | None:
        return self.number("CTR", "CTRW", "CTR1", "CTRP")

    @property
    def vt_ratio(self) -> float | None:
        return self.number("PTR", "PTRY", "PTR1", "PTRP")


def header_settings(record: Record) -> RelaySettings | None:
    """Those of the group that was active, if the record's notes are an SEL relay's."""
    if "SEL-" not in record.notes and "Z1MAG" not in record.notes:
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
