"""What a record gains by being shown as part of an event."""

from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QCoreApplication

from app.analysis.basis import Origin
from app.model.line import Line
from app.model.record import Record


@dataclass(frozen=True)
class Occasion:
    name: str = ""
    far: Path | None = None  # the record of the line's other end
    line: Line | None = None  # the event's, beginning at the end of the record on show
    is_placed: bool = False  # a relay's substation says which end that is

    def origins(self, near: Origin, far: Origin, records: list[Record]) -> tuple[Origin, Origin]:
        """The event's line serves a record whose relay has none, or that has no relay."""
        if (line := self.line) is None:
            return near, far
        if not self.is_placed and self._begins_here(records) is False:
            line = line.reversed()
        if doubt := self.doubt(near, records):
            near = replace(near, warnings=(*near.warnings, doubt))
        return self._on(line, near), self._on(line.reversed(), far)

    def doubt(self, near: Origin, records: list[Record]) -> str:
        """Empty unless the near record's end had to be assumed."""
        is_known = self.is_placed or near.line or self._begins_here(records) is not None
        if self.line is None or is_known or self.line == self.line.reversed():
            return ""
        text = QCoreApplication.translate(
            "Occasion",
            "Nothing says at which end this was recorded, so it is taken to be {end}. "
            "If that is wrong, swap the ends, or give the record to its relay.",
        )
        first = QCoreApplication.translate("Occasion", "the line's first")
        return text.format(end=self.line.ends[0] or first)

    def _begins_here(self, records: list[Record]) -> bool | None:
        """By the records' stations. None if they do not say, or contradict each other."""
        first, second = (end.casefold() for end in (self.line or Line()).ends)
        own, other = (*(record.site.casefold() for record in records), "")[:2]
        says_so = _names(own, first, second) or _names(other, second, first)
        says_not = _names(own, second, first) or _names(other, first, second)
        return None if says_so == says_not else says_so

    def _on(self, line: Line, origin: Origin) -> Origin:
        return (
            origin
            if origin.line
            else replace(
                origin,
                line=line,
                relay=origin.relay or QCoreApplication.translate("Occasion", "the event"),
            )
        )


def _names(station: str, end: str, other: str) -> bool:
    """Whether a record's station is this end, and not the other."""
    return bool(end) and (station == end or (end in station and not (other and other in station)))
