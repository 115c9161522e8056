"""Reading a record, together with what its saved settings mean."""

from pathlib import Path

from app.formats.files import read_record
from app.model.record import Record
from app.progress import Progress
from app.protection.settings.neutral import with_derived_settings


def open_record(
    path: Path, encoding: str | None = None, progress: Progress | None = None
) -> Record:
    return with_derived_settings(read_record(path, encoding, progress))
