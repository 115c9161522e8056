"""Reading and analysing the record of the line's other end, off the window's thread."""

from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QCoreApplication

from app.analysis.analyze import analyze
from app.analysis.basis import STRANGER, Origin
from app.analysis.opening import open_record
from app.errors import FileError
from app.formats.notes_file import Notes, read_notes
from app.model.record import Record
from app.progress import Progress
from app.project.origin import origin_of
from app.views.records.occasion import Occasion
from app.views.records.prepared import prepare
from app.views.records.result import Result


@dataclass(frozen=True, eq=False)
class FarEnd:
    path: Path
    result: Result
    notes: Notes


def read_far_end(
    occasion: Occasion,
    record: Record,
    origin: Origin,
    known: FarEnd | None,
    is_stale: bool,
    progress: Progress,
) -> tuple[Origin, FarEnd | None]:
    """Also the near record's origin, with what the event adds to it.

    A far record that cannot be read costs the near one a warning.
    """
    if (path := occasion.far) is None:
        return occasion.origins(origin, STRANGER, [record])[0], None
    known = known if known and known.path == path else None
    try:
        far = known.result.prepared.record if known else open_record(path, progress=progress)
    except FileError as error:
        text = QCoreApplication.translate("FarEnd", "The other end is not used. {0}")
        origin = replace(origin, warnings=(*origin.warnings, text.format(error)))
        return occasion.origins(origin, STRANGER, [record])[0], None
    origin, far_origin = occasion.origins(origin, origin_of(path, far), [record, far])
    if known and not is_stale:
        return origin, known
    try:
        notes = read_notes(path)
    except FileError as error:
        notes, far_origin = (
            Notes(),
            replace(far_origin, warnings=(*far_origin.warnings, str(error))),
        )
    analysis = analyze(far, origin=far_origin)
    prepared = prepare(far, analysis.assignment, analysis.basis.ratings)
    return origin, FarEnd(path, Result.of(prepared, analysis), notes)
