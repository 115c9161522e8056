"""The sheets of an Excel workbook (.xlsx), as lines of tab-separated text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from app.errors import FileError

SUFFIXES = (".xlsx", ".xlsm")
MAX_EXPANDED_BYTES = 256 * 2**20
MAX_ROWS = 2**20  # Excel's own limit
MAX_CELLS = 10_000_000


def is_workbook(head: bytes) -> bool:
    return head.startswith(b"PK\x03\x04") and (b"[Content_Types]" in head or b"xl/" in head)


def sheets(data: bytes, path: Path) -> list[tuple[str, Iterator[str]]]:
    """The name and the lines of each visible sheet. A formula gives the value last saved."""
    import openpyxl

    with _refusing(path):
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > MAX_EXPANDED_BYTES:
            cause = (
                f"expands to {size >> 20:,} MiB, and the limit is {MAX_EXPANDED_BYTES >> 20} MiB."
            )
            raise FileError(path, f"{cause} Save the sheet as CSV.")
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(data), True, data_only=True, keep_links=False)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if not visible:
        raise FileError(path, "has no sheet of cells.")
    return [(sheet.title, _lines(sheet, path)) for sheet in visible]


def _lines(sheet: Any, path: Path) -> Iterator[str]:
    cells = 0
    with _refusing(path):
        sheet.reset_dimensions()  # some programs state them wrongly
        width = 0
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            width = max(width, len(row))
            cells += width if row else 0
            if number > MAX_ROWS or cells > MAX_CELLS:
                cause = f"has a sheet of over {MAX_ROWS:,} rows or {MAX_CELLS:,} cells."
                raise FileError(path, f"{cause} Save it as CSV.")
            # Empty cells at the end of a row are not stored.
            yield "\t".join(map(_text, row)) + "\t" * (width - len(row) if row else 0) + "\n"


def _text(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        cause = "is not an Excel workbook, or is damaged or has a password. Save it as CSV."
        raise FileError(path, cause) from error
