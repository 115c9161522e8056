import shutil
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

from app.formats.files import read_record, write_record
from app.formats.originals import read_originals
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.project.library import Library

SAMPLES = Path(__file__).parents[1] / "samples"


def test_a_records_own_files_are_kept_once_and_moved_together(tmp_path):
    for suffix in (".cfg", ".dat", ".hdr"):
        shutil.copy(SAMPLES / f"record-format-1{suffix}", tmp_path / f"A{suffix.upper()}")
    (tmp_path / "A.line.toml").write_text("format = 1")
    first, second = Library(tmp_path / "first"), Library(tmp_path / "second")
    kept = first.keep(tmp_path / "A.DAT")
    assert first.keep(tmp_path / "A.CFG") == first.add(read_record(kept)) == kept
    moved = first.move(kept, second)
    assert not list(first.folder.iterdir()) and [e.path for e in second.entries()] == [moved]
    assert moved.read_bytes() == (tmp_path / "A.CFG").read_bytes()
    assert moved.with_suffix(".line.toml").read_text() == "format = 1"


def test_a_record_in_one_file_is_listed_and_removed(tmp_path):
    record = read_record(SAMPLES / "record-format-1.cfg")
    library = Library(tmp_path / "records")
    kept = library.keep(write_record(record, tmp_path / "a.cff"))
    assert [(e.path.suffix, e.start) for e in library.entries()] == [(".cff", record.start)]
    library.remove(kept)
    assert library.entries() == []


def test_a_record_leads_to_its_project_as_that_is_now(tmp_path):
    folder = ProjectFolder.create(tmp_path / "north")
    for name in ("A", "B"):
        folder.add(Relay(name))
        path = folder.library(name).folder / "x.cfg"
        assert ProjectFolder.containing(path).relay_of(path) == Relay(name)
    (tmp_path / "project.toml").write_text("[tool]\n")
    assert ProjectFolder.containing(tmp_path / "records" / "x.cfg") is None


@pytest.mark.parametrize("endings", [(".cev",), (".cfg", ".dat")])
def test_a_devices_own_files_keep_the_zone_of_its_clock(tmp_path, shared, endings):
    folder = "field/sel421-cev-cag-end-a" if ".cev" in endings else "vendors/sel421-record"
    files = {p.suffix.lower(): p.read_bytes() for p in (shared / folder).iterdir()}
    offset = timedelta(hours=-3, minutes=-30)
    record = read_originals("event", {end: files[end] for end in endings})
    library, other = Library(tmp_path / "a"), Library(tmp_path / "b")
    path = library.move(library.add(replace(record, utc_offset=offset)), other)
    assert path.read_bytes() == files[endings[0]]
    assert read_record(path).zone_offset == other.entries()[0].utc_offset == offset
    assert not list(library.folder.iterdir())


def test_a_record_with_no_station_is_kept_under_its_files_name(tmp_path, shared):
    assert "_short_" in Library(tmp_path).keep(shared / "cases/labview/short.lvm").name
