from dataclasses import replace

import pytest

from app.errors import FileError, MhoscopeError
from app.formats.line_file import (
    read_line_data,
    write_line_data,
)
from app.formats.towers import parse_towers, towers_text
from app.model.line import Tower
from app.project.folder import ProjectFolder

MIXED = """format = 1
name = "Oak-Elm"
ends = ["Oak", "Elm"]
in_miles = true
z0m_ohm = 20
z0m_deg = 70
towers = [["T 2", 12.5], [1, 0.25]]

[[section]]
length_km = 30
z1_ohm = 12
z1_deg = 80

[[section]]
length_km = 10
z1_ohm = 1.5
z1_deg = 75
velocity_pu = 0.5
cable = true
"""


def read(tmp_path, text):
    (tmp_path / "a.line.toml").write_text(text, "utf-8")
    return read_line_data(tmp_path / "a.cfg")


def test_sections_and_towers_are_read_and_written(tmp_path):
    data = read(tmp_path, MIXED)
    assert (data.line.length_km, data.line.parallel_circuit) == (40, True)
    assert data.line.towers == (Tower("1", 0.25), Tower("T 2", 12.5))
    assert data.line.seen_from("Elm").towers == (Tower("T 2", 27.5), Tower("1", 39.75))
    write_line_data(tmp_path / "b.cfg", data)
    assert read_line_data(tmp_path / "b.cfg").line == data.line


def test_a_project_keeps_them_through_an_edit(tmp_path):
    line = read(tmp_path, MIXED).line
    folder = ProjectFolder.create(tmp_path / "north")
    folder.add(line)
    edited = replace(line, towers=(*line.towers, Tower("T3", 13)))
    folder.change(line, edited)
    assert ProjectFolder.open(folder.path).project.lines == (edited,)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("12.5", "125", "Tower T 2 must be from 0 to 42 km"),
        ("12.5", "nan", "Tower T 2 must be"),
        ("[1, 0.25]", "0.25", "towers must be names and km"),
        ("in_miles = true", "length_km = 4", "give length_km for each"),
        ("cable", "cabel", "Did you mean 'cable'"),
        ('"Oak", "Elm"', '"Oak"', "two substations"),
        ("in_miles = true", "in_miles = 1", "true or false"),
    ],
)
def test_a_mistake_is_named(tmp_path, old, new, cause):
    with pytest.raises(FileError, match=cause):
        read(tmp_path, MIXED.replace(old, new))


@pytest.mark.parametrize(
    "text", ["T 1, 0.5\n2, 1", "Tower\tkm\nT 1\t0,5\r\n\n2\t1\n", "2;1,0\nT 1;0.5", "T 1 0.5\n2,1"]
)
def test_towers_are_pasted_as_spreadsheets_give_them(text):
    assert parse_towers(text) == (Tower("T 1", 0.5), Tower("2", 1))


def test_towers_in_miles():
    towers = parse_towers("7\t10", in_miles=True)
    assert (towers[0].km, towers_text(towers, True)) == (pytest.approx(16.09344), "7\t10")
    with pytest.raises(MhoscopeError, match="'T8' should be"):
        parse_towers("T7 1\nT8")
