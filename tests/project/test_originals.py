import pytest

from app.errors import FileError
from app.formats.files import read_record
from app.formats.originals import read_originals
from app.project.library import Library


def test_a_library_keeps_a_devices_own_files_byte_for_byte_and_only_once(shared, tmp_path):
    folder = shared / "vendors" / "sel421-record"
    files = {end: (folder / f"fa01a{end}").read_bytes() for end in (".cfg", ".dat", ".HDR")}
    library = Library(tmp_path / "records")
    path = library.add(read_originals("Event 1", files), "Z1 CG")
    assert {end: path.with_suffix(end.lower()).read_bytes() for end in files} == files
    assert library.add(read_record(path)) == path
    assert [entry.label for entry in library.entries()] == ["Z1 CG"]


@pytest.mark.parametrize("files", [{}, {"./../a": b"1"}, {".cev": b"nonsense"}])
def test_what_is_no_record_is_refused_under_the_devices_name_for_it(files):
    with pytest.raises(FileError, match=r"^Event 1"):
        read_originals("Event 1", files)
