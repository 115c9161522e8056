"""The subject of a report that a command asks for, with all that the window kept for it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from app.analysis.ends import End
from app.errors import MhoscopeError
from app.formats.notes_file import read_notes
from app.model.project import Event
from app.project.folder import ProjectFolder
from app.views.records.choice import arrangement
from app.views.records.report.subject import Part, Subject


def subject_of(ends: Sequence[tuple[Path, End]], title: str = "", author: str = "") -> Subject:
    """One end, or the near and the far. A title or author takes the place of that in the notes."""
    parts = []
    for path, end in ends:
        notes = read_notes(path)
        notes = replace(notes, title=title or notes.title, author=author or notes.author)
        parts.append(Part(end, notes, arrangement.recall(end.record)))
    event = _event([path for path, _ in ends]) or Event("")
    return Subject(tuple(parts), event.name, event.notes)


def _event(paths: Sequence[Path]) -> Event | None:
    with suppress(MhoscopeError):  # of which the analysis has already warned
        if folder := ProjectFolder.containing(paths[0]):
            wanted = {path.resolve() for path in paths}
            for event in folder.project.events:
                if wanted <= {path.resolve() for path in folder.records_of(event)}:
                    return event
    return None
