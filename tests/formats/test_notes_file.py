import random

import pytest

from app.errors import FileError
from app.formats.notes_file import Mark, Notes, parse_notes, read_notes, write_notes
from tests.fuzz.target import SAMPLES


def test_format_1_is_read():
    notes = read_notes(SAMPLES / "format-1.cfg")
    assert (notes.title, notes.marks) == ("Oak–Elm, 3 March", (Mark(0.125, "Restrike"),))


def test_any_text_comes_back(tmp_path):
    rng = random.Random(1)
    for _ in range(40):
        a, b, c, d = ("".join(rng.choices("a.\"'\\\n\t\0\x7f é線🙂#[=", k=12)) for _ in range(4))
        notes = Notes(a, b, c + ", a.b" + ".c" * 20, (Mark(rng.random() * 1e-5, d),))
        write_notes(tmp_path / "a.cfg", notes)
        assert read_notes(tmp_path / "a.cfg") == notes


@pytest.mark.parametrize(
    "line", ["title = 1", "mark = 1", "mark = [{time_s = nan, text = ''}]", "titel = ''"]
)
def test_a_wrong_file_is_refused(line):
    with pytest.raises(FileError):
        parse_notes(f"format = 1\n{line}", "a.notes.toml")
