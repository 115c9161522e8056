"""Drop in both ends of a field fault, and issue its report."""

import json
import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.views.driving import until
from tests.views.records.driving import pages_of


@pytest.fixture
def field(shared):
    """A folder's record files, and what the field data's own notes say of its fault."""
    notes = json.loads((shared / "field/manifest.json").read_text("utf-8"))["records"]

    def end(name):
        (entry,) = (each for each in notes if each["name"] == name)
        return [shared / "field" / name / file["name"] for file in entry["files"]], entry["truth"]

    return end


@pytest.fixture
def issue(engineer, tmp_path, program):
    def report():
        until(
            engineer.qtbot,
            lambda: " km from " in engineer.window.page("records").viewer.answer.text(),
        )
        engineer.click("Report", choose=tmp_path / "fault.pdf")
        engineer.sees("Open it")
        return pages_of(tmp_path / "fault.pdf", program)

    return report


def type_and_save(*values):
    """From the field that has the focus, with Tab between them and Enter at the end."""
    for value in values:
        QTest.keyClicks(QApplication.activeModalWidget().focusWidget(), f"{value}\t")
    QTest.keyClick(QApplication.activeModalWidget().focusWidget(), Qt.Key.Key_Return)


def assert_answer(page, truth, station):
    answer = rf"{truth['fault_type']} fault, (\S+) km from {station} \(range (\S+) km to (\S+) km"
    km, low, high = map(float, re.search(answer, page).groups())
    assert low <= truth["location_km"] <= high
    assert km == pytest.approx(truth["location_km"], abs=0.03 * truth["line"]["length_km"])


def test_two_relays_records_dropped_together_need_only_the_lines_length(engineer, field, issue):
    (near, truth), (far, _) = field("sel421-hr-cag-end-a"), field("sel421-hr-cag-end-b")
    engineer.drop(*near, *far)
    engineer.click("Enter the line's data")
    type_and_save(truth["line"]["length_km"])
    pages = issue()
    assert_answer(pages[0], truth, "SE SE_A")
    assert len(pages) <= 5
    assert engineer.clicks == 4


def test_two_recorders_files_dropped_in_turn_and_the_line_typed_in(engineer, field, issue):
    (near, truth), (far, _) = field("zic-230kv-ag-end-a"), field("dfr230kv-ag-end-b")
    engineer.drop(*near)
    engineer.wait_for(lambda: "SE_A" in engineer.words())  # in the library
    engineer.drop(*far)
    engineer.click("Enter the line's data")
    keys = ("length_km", "z1_ohm", "z1_deg", "z0_ohm", "z0_deg")
    type_and_save(*(truth["line"][key] for key in keys))
    pages = issue()
    assert_answer(pages[0], truth, "SE_A")
    assert len(pages) <= 3
    assert engineer.clicks == 5


def test_a_settings_file_gives_the_event_its_line(engineer, field, issue):
    (near, truth), (far, _) = (field(f"dfr230kv-slow-high-resistance-{x}") for x in ("cco", "sqt"))
    engineer.drop(*near, *far)
    engineer.sees("drop a settings file")
    engineer.drop(near[0].with_name("line.toml"))
    type_and_save()
    assert_answer(issue()[0], truth, "SE_CCO")
    assert engineer.clicks == 4


@pytest.mark.parametrize("is_line_file", [False, True])
def test_the_line_may_come_in_the_same_drop(engineer, field, issue, tmp_path, is_line_file):
    (near, truth), (far, _) = (field(f"dfr230kv-slow-high-resistance-{x}") for x in ("cco", "sqt"))
    line = near[0].with_name("line.toml")
    if is_line_file:
        keys = ("length_km", "z1_ohm", "z1_deg", "z0_ohm", "z0_deg")
        text = "".join(f"{key} = {truth['line'][key]}\n" for key in keys)
        (line := tmp_path / "ours.toml").write_text(f"format = 1\n{text}", "utf-8")
    engineer.drop(line, *near, *far)
    engineer.wait_for(QApplication.activeModalWidget)
    type_and_save()
    assert_answer(issue()[0], truth, "SE_CCO")
    assert engineer.clicks == 3


def test_a_line_dropped_with_one_record_is_tried_on_it(engineer, field):
    near, _ = field("zic-230kv-ag-end-a")
    engineer.drop(*near, near[0].with_name("line.toml"))
    engineer.sees("What-if")
    until(
        engineer.qtbot, lambda: " km from " in engineer.window.page("records").viewer.answer.text()
    )
