"""Finding, reading and writing records, in whichever format."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.errors import FileError
from app.formats.atp import read_pl4
from app.formats.comtrade.read import read_cff, read_cfg
from app.formats.comtrade.write import file_set, write_cff, write_cfg
from app.formats.delimited import read_delimited, write_csv
from app.formats.dsp56807 import looks_like_dump, read_dump
from app.formats.limits import MAX_DURATION_S, MAX_RATE_HZ
from app.formats.matlab import read_mat
from app.formats.pscad import PART_NUMBER, read_inf, read_out
from app.formats.sel.cev import read_cev
from app.formats.sel.filtered import at_true_size
from app.formats.sel.header import header_settings
from app.formats.source import Source, in_case_of, open_archive
from app.model.record import Record
from app.progress import Progress
from app.storage.fileset import STAGED_SUFFIX, finish_save
from app.storage.text import CODE_PAGES, decode

_READERS: dict[str, Callable[[Source], Record]] = {
    ".cfg": read_cfg,
    ".cff": read_cff,
    ".cev": read_cev,
    ".pl4": read_pl4,
    ".mat": read_mat,
    ".out": read_out,
    ".inf": read_inf,
}
_WRITERS = {".cfg": write_cfg, ".cff": write_cff, ".csv": write_csv}
_COMTRADE_PARTS = (".dat", ".hdr", ".inf")
_TABLES = (".csv", ".tsv", ".txt")

RECORD_SUFFIXES = (*_READERS, ".dat", *_TABLES, ".zip")
WRITTEN_SUFFIXES = tuple(_WRITERS)


def read_record(
    path: Path | str, encoding: str | None = None, progress: Progress | None = None
) -> Record:
    """Read a record, given any of its files. One of several in a zip is `a.zip/name.cfg`."""
    path = Path(path)
    source = Source(path, encoding, progress or Progress())
    zipped = next((p for p in (path, *path.parents) if _is_zip(p)), None)
    if zipped is None:
        if path.suffix.lower() in (".cfg", *_COMTRADE_PARTS):
            finish_save(file_set(path.with_suffix(in_case_of(path, ".cfg"))))
        return _read(source)
    with open_archive(zipped) as archive:
        if path == zipped:
            path = _only_record(zipped, _one_for_each(archive.members))
        if path not in archive.members:
            raise FileError(path, "is not in the zip.")
        return _read(replace(source, path=path, archive=archive))


def write_record(record: Record, path: Path | str) -> Path:
    """Save in the format that the suffix names, or as COMTRADE if none. Returns the path."""
    path = Path(path)
    if not path.name or os.path.isdir(path):  # noqa: PTH112 (never raises)
        raise FileError(path, "is a folder. Give the name of a file, such as fault.cfg.")
    if not path.suffix[1:2].isalpha():
        path = path.with_name(f"{path.name}.cfg")
    elif path.suffix.lower() == ".dat":
        path = path.with_suffix(in_case_of(path, ".cfg"))
    if path.suffix.lower() not in _WRITERS:
        raise FileError(path, f"cannot be written. End its name with {', '.join(_WRITERS)}.")
    _WRITERS[path.suffix.lower()](record, path)
    return path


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


def finish_saves(folder: Path) -> None:
    """Complete every save in this folder that a crash cut short."""
    for staged in folder.glob(f".*.cfg{STAGED_SUFFIX}"):
        finish_save(file_set(folder / staged.stem[1:]))


def _read(source: Source) -> Record:
    suffix = source.path.suffix.lower()
    if suffix in _COMTRADE_PARTS and (cfg := source.with_suffix(".cfg")):
        if suffix != ".inf" or b"PGB(" not in source.head():
            source, suffix = cfg, ".cfg"
    elif suffix in (".dat", ".hdr") and not looks_like_dump(source.head()):
        return _orphan(source)
    if not source.head():
        raise FileError(source.path, "is empty.")
    with np.errstate(all="ignore"):
        record = _READERS.get(suffix, _read_by_content)(source)
    if not record.duration_s <= MAX_DURATION_S:
        raise FileError(source.path, f"lasts over {MAX_DURATION_S:g} s. Check its times or rates.")
    if len(record.time_s) - 1 > MAX_RATE_HZ * record.duration_s:
        raise FileError(source.path, "has samples under 1 ps apart. Check its times or rates.")
    record = at_true_size(record)
    settings = record.relay_settings or header_settings(record)
    return replace(record, relay_settings=settings, warnings=(*record.warnings, *_remarks(record)))


def _orphan(source: Source) -> Record:
    """A .dat with no .cfg is read only if its columns have names, as COMTRADE's never do."""
    if source.path.suffix.lower() == ".dat" and source.head().lstrip(b'#" ')[:1].isalpha():
        return read_delimited(source)
    raise FileError(source.path, f"needs {source.path.stem}.cfg beside it, to say what it holds.")


def _read_by_content(source: Source) -> Record:
    head = source.head()
    if b'"FID' in head:
        return read_cev(source)
    if b"FID=SEL-" in head and b"Date:" in head:
        raise FileError(
            source.path,
            "is an SEL event report in plain text (EVE), which Mhoscope does not read. "
            "Fetch the compressed report with the CEV command, or the COMTRADE files.",
        )
    if b"file type: CFG" in head:
        return read_cff(source)
    if looks_like_dump(head):
        return read_dump(source)
    return read_delimited(source)


def _remarks(record: Record) -> Iterator[str]:
    if record.encoding:
        name = CODE_PAGES.get(record.encoding, record.encoding)
        yield f"Its text is read as {name}. If names look wrong, choose another code page."
    gaps = [c.name for c in record.analog if np.isnan(c.values.min(initial=0))]
    if gaps:
        yield f"Samples are missing in {', '.join(gaps[:6])}{' and others' * (len(gaps) > 6)}."


def _is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and os.path.isfile(path)  # noqa: PTH113 (never raises)


def _only_record(zipped: Path, found: list[Path]) -> Path:
    found = [path for path in found if path.suffix.lower() != ".zip"]
    found = [path for path in found if path.suffix.lower() not in _TABLES] or found
    if not found:
        raise FileError(zipped, "holds no record. A zip inside a zip is not opened.")
    if len(found) > 1:
        raise FileError(zipped, f"holds {len(found)} records. Name one, such as {found[0]}.")
    return found[0]


def _unzipped(path: Path) -> list[Path]:
    if _is_zip(path):
        try:
            with open_archive(path) as archive:
                members = _one_for_each(archive.members)
        except FileError:
            return [path]  # reading it will say why
        inside = [member for member in members if member.suffix.lower() not in (".zip", ".txt")]
        return inside if len(inside) > 1 else [path]
    return [path]


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (Path(parent, name) for name in names)


def _one_for_each(paths: Iterable[Path]) -> list[Path]:
    """The records among a folder's files. Plain text counts only if it begins like a table."""
    known = [p for p in paths if p.suffix.lower() in RECORD_SUFFIXES and p.name[0] != "."]
    return [
        p for p in _without_parts(sorted(known)) if p.suffix.lower() != ".txt" or _has_figures(p)
    ]


def _has_figures(path: Path) -> bool:
    try:
        text = decode(Source(path).head()).text
    except FileError:
        return True
    return 4 * sum(map(str.isdigit, text)) > len(text)


def _without_parts(paths: list[Path]) -> list[Path]:
    """Leave out the files that belong to another in the list."""
    names = {str(path).lower() for path in paths}

    def has(path: Path, stem: str, suffix: str) -> bool:
        return str(path.parent / (stem + suffix)).lower() in names

    def is_part(path: Path) -> bool:
        if path.suffix.lower() == ".out":
            return any(has(path, s, ".inf") for s in (path.stem, PART_NUMBER.sub("", path.stem)))
        return path.suffix.lower() in _COMTRADE_PARTS and has(path, path.stem, ".cfg")

    return [path for path in paths if not is_part(path)]
