"""Records in Excel workbooks, laid out as in a CSV file."""

from dataclasses import replace

from app.errors import FileError
from app.formats.delimited import read_lines
from app.formats.limits import MAX_EXPANDED_BYTES
from app.formats.source import Source
from app.model.record import Record
from app.storage.workbook import sheets


def read_workbook(source: Source) -> Record:
    """From the first sheet that holds a record."""
    found = sheets(source.read(MAX_EXPANDED_BYTES), source.path)
    errors = []
    for name, lines in found:
        try:
            record = read_lines(lines, source.path, "Excel", delimiter="\t")
        except FileError as error:
            errors.append(FileError(error.path, f"sheet {name!r} {error.cause}", error.line))
            continue
        if len(found) == 1:
            return record
        warning = f"Of its {len(found)} sheets, only {name!r} is read."
        return replace(record, warnings=(*record.warnings, warning))
    raise next((error for error in errors if error.line), errors[0])
