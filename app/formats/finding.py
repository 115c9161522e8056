"""Which files are records, in folders and in zips."""

import os
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from app.errors import FileError
from app.formats.limits import MAX_EXPANDED_BYTES
from app.formats.pscad import PART_NUMBER
from app.formats.readers import READERS
from app.formats.source import Source, open_archive
from app.storage import workbook
from app.storage.text import decode

COMTRADE_PARTS = (".dat", ".hdr", ".inf")

_RELAYS = (".cfg", ".cff", ".cev")
_TABLES = (".csv", ".tsv", ".txt", *workbook.SUFFIXES)
_ZIPS = (".zip", ".zic")
_SNIFFED_ROWS = 100

RECORD_SUFFIXES = tuple(dict.fromkeys((*READERS, ".lvm", ".dat", *_TABLES, *_ZIPS)))


def find_records(paths: Iterable[Path | str]) -> list[Path]:
    """One path for each record in these files, zips and folders, and in their subfolders."""
    given = [Path(path) for path in paths]
    kept = set(_without_parts(given))
    found: list[Path] = []
    for path in given:
        if os.path.isdir(path):  # noqa: PTH112 (never raises)
            found += _one_for_each(_walk(path))
        elif path in kept:
            found.append(path)
    return [record for path in found for record in _unzipped(path)]


def is_zip(path: Path) -> bool:
    """Whatever it is called. A workbook is a zip too, but not of records."""
    suffix = path.suffix.lower()
    if suffix in (*workbook.SUFFIXES, ".xlsb", ".ods") or not os.path.isfile(path):  # noqa: PTH113
        return False
    if suffix in _ZIPS:
        return True
    try:
        head = Source(path).head()
    except FileError:
        return False
    return head.startswith(b"PK\x03\x04") and not workbook.is_workbook(head)


def only_record(zipped: Path, members: Iterable[Path]) -> Path:
    found = [path for path in _one_for_each(members) if path.suffix.lower() not in _ZIPS]
    found = [path for path in found if path.suffix.lower() not in _TABLES] or found
    if not found:
        raise FileError(zipped, "holds no record. A zip inside a zip is not opened.")
    if len(found) > 1:
        raise FileError(zipped, f"holds {len(found)} records. Name one, such as {found[0]}.")
    return found[0]


def _unzipped(path: Path) -> list[Path]:
    passed_over = (*_ZIPS, ".txt", *workbook.SUFFIXES)
    inside = [member for member in _members(path) if member.suffix.lower() not in passed_over]
    return inside if len(inside) > 1 else [path]


def _members(path: Path) -> list[Path]:
    """The records in a zip. None in a damaged one, as reading it will say what is wrong."""
    if not is_zip(path):
        return []
    try:
        with open_archive(path) as archive:
            return _one_for_each(archive.members)
    except FileError:
        return []


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name) for name in names)


def _one_for_each(paths: Iterable[Path]) -> list[Path]:
    """The records among a folder's files. A name that begins with ~$ is Excel's lock."""
    visible = sorted(path for path in paths if not path.name.startswith((".", "~$")))
    return [path for path in _without_parts(visible) if _is_record(path)]


def _is_record(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix in (".txt", *workbook.SUFFIXES):
        return _has_figures(path)
    return suffix in RECORD_SUFFIXES or any(m.suffix.lower() in _RELAYS for m in _members(path))


def _has_figures(path: Path) -> bool:
    """Plain text or a workbook counts only if it begins like a table of numbers."""
    try:
        if path.suffix.lower() == ".txt":
            texts = [decode(Source(path).head()).text]
        else:
            found = workbook.sheets(Source(path).read(MAX_EXPANDED_BYTES), path)
            texts = ["".join(islice(lines, _SNIFFED_ROWS)) for _, lines in found]
    except FileError:
        return True
    return any(4 * sum(map(str.isdigit, text)) > len(text) for text in texts)


def _without_parts(paths: list[Path]) -> list[Path]:
    """Leave out the files that belong to another in the list."""
    names = {str(path).lower() for path in paths}

    def has(path: Path, stem: str, suffix: str) -> bool:
        return str(path.parent / (stem + suffix)).lower() in names

    def is_part(path: Path) -> bool:
        if path.suffix.lower() == ".out":
            return any(has(path, s, ".inf") for s in (path.stem, PART_NUMBER.sub("", path.stem)))
        return path.suffix.lower() in COMTRADE_PARTS and has(path, path.stem, ".cfg")

    return [path for path in paths if not is_part(path)]
