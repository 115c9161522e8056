"""Reading and writing records, in whichever format."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.errors import FileError
from app.formats.clock_file import read_clock
from app.formats.comtrade.layout import Form
from app.formats.comtrade.read import read_cff
from app.formats.comtrade.write import file_set, write_cff, write_cfg
from app.formats.delimited import read_delimited, write_csv
from app.formats.dsp56807 import looks_like_dump, read_dump
from app.formats.excel import read_workbook
from app.formats.finding import COMTRADE_PARTS, is_zip, only_record
from app.formats.foreign import refuse_if_foreign
from app.formats.labview import lvm, tdms
from app.formats.limits import MAX_DURATION_S, MAX_RATE_HZ
from app.formats.readers import READERS
from app.formats.sel.cev import read_cev
from app.formats.sel.filtered import at_true_size
from app.formats.sel.header import header_settings
from app.formats.source import Source, in_case_of, open_archive
from app.model.record import Record
from app.progress import Progress
from app.storage import workbook
from app.storage.fileset import STAGED_SUFFIX, finish_save, version
from app.storage.guard import check_output
from app.storage.text import decode, guess_remark

_WRITERS = {".cfg": write_cfg, ".cff": write_cff, ".csv": write_csv}
_READ_ATTEMPTS = 5
_LEAST_PER_CYCLE = 3.5  # fewer samples are not a waveform


def read_record(
    path: Path | str, encoding: str | None = None, progress: Progress | None = None
) -> Record:
    """Read a record, given any of its files. One of several in a zip is `a.zip/name.cfg`."""
    path = Path(path)
    source = Source(path, encoding, progress or Progress())
    zipped = next((p for p in (path, *path.parents) if is_zip(p)), None)
    if zipped is None:
        record = _with_clock(_read_whole(source), path)
    else:
        source.opened.append(zipped)
        with open_archive(zipped) as archive:
            if path == zipped:
                path = only_record(zipped, archive.members)
            if path not in archive.members:
                raise FileError(path, "is not in the zip.")
            record = _read(replace(source, path=path, archive=archive))
    return replace(record, read_from=tuple(dict.fromkeys(p.resolve() for p in source.opened)))


def write_record(record: Record, path: Path | str, form: Form = Form.EXACT) -> Path:
    """Save in the format that the suffix names, or as COMTRADE if none. Returns the path."""
    path = destination(path)
    is_set = path.suffix.lower() == ".cfg"
    for each in file_set(path) if is_set else [path]:
        check_output(each, record.read_from)
    if is_set:
        write_cfg(record, path, form)
    elif form is Form.EXACT:
        _WRITERS[path.suffix.lower()](record, path)
    else:
        raise FileError(path, "cannot hold COMTRADE 1999. End its name with .cfg.")
    return path


def destination(path: Path | str) -> Path:
    """The file that a record is opened by, once it is saved under this name."""
    path = Path(path)
    if not path.name or os.path.isdir(path):  # noqa: PTH112 (never raises)
        raise FileError(path, "is a folder. Give the name of a file, such as fault.cfg.")
    if not path.suffix[1:2].isalpha():
        path = path.with_name(f"{path.name}.cfg")
    elif path.suffix.lower() == ".dat":
        path = path.with_suffix(in_case_of(path, ".cfg"))
    if path.suffix.lower() not in _WRITERS:
        raise FileError(path, f"cannot be written. End its name with {', '.join(_WRITERS)}.")
    return path


def finish_saves(folder: Path) -> None:
    """Complete every save in this folder that a crash cut short."""
    for staged in folder.glob(f".*.cfg{STAGED_SUFFIX}"):
        finish_save(file_set(folder / staged.stem[1:]))


def _with_clock(record: Record, path: Path) -> Record:
    if record.start is None or record.zone_offset is not None:
        return record
    try:
        return replace(record, utc_offset=read_clock(path))
    except FileError as error:
        return replace(record, warnings=(*record.warnings, f"Its time zone is unknown. {error}"))


def _read_whole(source: Source) -> Record:
    """A save meanwhile could give us one record's .cfg and another's .dat, so then read again."""
    if source.path.suffix.lower() not in (".cfg", *COMTRADE_PARTS):
        return _read(source)
    files = file_set(source.path.with_suffix(in_case_of(source.path, ".cfg")))
    for _ in range(_READ_ATTEMPTS):
        before = version(files[0])
        finish_save(files)
        try:
            record = _read(source)
        except FileError:
            finish_save(files)
            if version(files[0]) == before:
                raise
        else:
            if version(files[0]) == before:
                return record
    raise FileError(source.path, "keeps changing, as another program saves it. Try again later.")


def _read(source: Source) -> Record:
    suffix = source.path.suffix.lower()
    if suffix in COMTRADE_PARTS and (cfg := source.with_suffix(".cfg")):
        if suffix != ".inf" or b"PGB(" not in source.head():
            source, suffix = cfg, ".cfg"
    elif suffix in (".dat", ".hdr") and not looks_like_dump(source.head()):
        return _orphan(source)
    if not source.head():
        raise FileError(source.path, "is empty.")
    with np.errstate(all="ignore"):
        record = READERS.get(suffix, _read_by_content)(source)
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
        return _read_by_content(source)
    raise FileError(source.path, f"needs {source.path.stem}.cfg beside it, to say what it holds.")


def _read_by_content(source: Source) -> Record:
    head = source.head()
    if head.startswith(tdms.SIGNATURE):
        return tdms.read_tdms(source)
    if workbook.is_workbook(head) and source.path.suffix.lower() != ".xlsb":
        return read_workbook(source)
    if b"file type: CFG" not in head:
        refuse_if_foreign(source)
    if lvm.SIGNATURE in decode(head[:128], "latin-1").text:
        return lvm.read_lvm(source)
    if b'"FID' in head:
        return read_cev(source)
    if b"file type: CFG" in head:
        return read_cff(source)
    if looks_like_dump(head):
        return read_dump(source)
    return read_delimited(source)


def _remarks(record: Record) -> Iterator[str]:
    if record.encoding:
        yield f"{guess_remark(record.encoding)} If names look wrong, choose another code page."
    per_cycle = (record.rate_hz or math.inf) / (record.frequency_hz or 50)
    if per_cycle < _LEAST_PER_CYCLE and record.analog:
        yield (
            f"It has {per_cycle:.2g} samples a cycle at {record.frequency_hz or 50:g} Hz, and "
            f"phasors need at least {_LEAST_PER_CYCLE:g}. It can be viewed, but not analysed."
        )
    gaps = [c.name for c in record.analog if np.isnan(c.values.min(initial=0))]
    if gaps:
        yield f"Samples are missing in {', '.join(gaps[:6])}{' and others' * (len(gaps) > 6)}."
