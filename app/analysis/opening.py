"""Reading a record, together with what its saved settings mean and what is kept beside it."""

from pathlib import Path

from app.analysis.basis import Origin
from app.errors import FileError
from app.formats.files import read_record
from app.formats.line_file import read_line_data
from app.model.record import Record
from app.progress import Progress
from app.protection.settings.reported import with_derived_settings


def open_record(
    path: Path, encoding: str | None = None, progress: Progress | None = None
) -> Record:
    return with_derived_settings(read_record(path, encoding, progress))


def lone_origin(path: Path, _record: Record) -> Origin:
    """That of a record of no relay. Line data that cannot be read costs it a warning."""
    try:
        return Origin(beside=read_line_data(path))
    except FileError as error:
        return Origin(warnings=(f"Its line data is not used. {error}",))
