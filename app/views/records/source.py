"""An open record: its file, its copy in the library, and what is known of it from outside."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from app.analysis.basis import STRANGER, Origin, expected_ratings
from app.analysis.channels.assignment import Assignment, Circuit
from app.analysis.channels.guess import guess_channels
from app.analysis.opening import lone_origin
from app.errors import FileError
from app.model.record import Record
from app.project.filing import Filing
from app.project.folder import ProjectFolder
from app.project.origin import origin_of
from app.views.records.prepared import Prepared, prepare


@dataclass(frozen=True, eq=False)
class Source:
    title: str
    path: Path | None
    prepared: Prepared
    circuits: tuple[Sequence[Circuit], Sequence[Circuit]]
    encoding: str | None  # as the engineer chose it
    origin: Origin
    kept: Path | None = None  # in a library

    @property
    def home(self) -> Path | None:
        return self.kept or self.path


def placed(source: Source, filing: Filing) -> Source:
    """A file from outside, of which the library has a copy, is of that copy's relay."""
    record, path = source.prepared.record, source.path
    is_kept = path is not None and (bool(filing.owner(path)) or _is_in_a_project(path))
    kept = path if is_kept else filing.find(record)
    origin = origin_of(home, record) if (home := kept or path) else STRANGER
    if path and path != home:
        own = lone_origin(path, record)
        warnings = (*origin.warnings, *own.warnings)
        origin = replace(origin, beside=own.beside or origin.beside, warnings=warnings)
    return replace(source, origin=origin, kept=kept)


def _is_in_a_project(path: Path) -> bool:
    try:
        return ProjectFolder.containing(path) is not None
    except FileError:
        return True  # one that cannot be read, as `origin_of` will say


def prepared_for(record: Record, origin: Origin, assignment: Assignment | None = None) -> Prepared:
    ratings = expected_ratings(record, None, origin)
    return prepare(record, assignment or guess_channels(record, ratings), ratings)
