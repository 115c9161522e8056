"""What one fault report is about. It is sent to the process that draws it."""

from dataclasses import dataclass, field

from app.analysis.ends import End
from app.formats.notes_file import Notes
from app.views.records.choice.arrangement import Arrangement
from app.views.records.prepared import prepare
from app.views.records.result import Result


@dataclass(frozen=True, eq=False)
class Part:
    end: End
    notes: Notes = field(default_factory=Notes)
    arrangement: Arrangement = field(default_factory=Arrangement)


@dataclass(frozen=True, eq=False)
class Subject:
    parts: tuple[Part, ...]  # one end, or the near and the far
    event: str = ""
    event_notes: str = ""
    span: tuple[float, float] | None = None  # of the traces; None for the fault's own
    arrivals_s: tuple[float, float] | None = None  # of travelling waves, if cursors were moved

    @property
    def title(self) -> str:
        return next((part.notes.title for part in self.parts if part.notes.title.strip()), "")

    @property
    def author(self) -> str:
        return next((part.notes.author for part in self.parts if part.notes.author.strip()), "")

    @property
    def notes(self) -> list[str]:
        texts = (self.event_notes, *(part.notes.notes for part in self.parts))
        return [text.strip() for text in texts if text.strip()]

    def result(self) -> Result:
        near, *far = (
            Result.of(
                prepare(end.record, end.analysis.assignment, end.analysis.basis.ratings),
                end.analysis,
            )
            for end in (part.end for part in self.parts)
        )
        return near.with_far_end(far[0]).timed_at(self.arrivals_s) if far else near
