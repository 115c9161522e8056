import hashlib
import re
from dataclasses import replace

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog

from app.cli import main
from app.formats.files import write_record
from app.formats.notes_file import Mark, Notes, notes_file, read_notes, write_notes
from app.model.record import StatusChannel
from app.views.pdf import Report
from app.views.records import side
from app.views.studies.sheet import add_signatures
from tests.views.driving import click, click_tool, until, will_choose
from tests.views.records.driving import fault, pages_of


def test_notes_and_marks_stay_with_the_record_and_reach_its_report(
    qtbot, show, tmp_path, program, monkeypatch
):
    record = fault(0.1, station="<h1>North</h1>")
    viewer = show(record)
    until(qtbot, lambda: viewer.opened.source.kept)
    notes = viewer.side.notes
    click(viewer.side.switch.buttons[side.NOTES])
    viewer.strip.traces.go_to(0.125)
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("Restrike", True))
    click_tool(notes, notes.mark)
    for field, text in ((notes.title, "Storm"), (notes.author, "Group 7"), (notes.text, "<b>Ice")):
        QTest.keyClicks(field, text)
    show(fault(0.2))
    assert notes.notes == Notes(author="Group 7")
    show(record)
    assert viewer.strip.traces.marks == [Mark(pytest.approx(0.125), "Restrike")]
    will_choose(tmp_path / "report.pdf")
    click_tool(viewer, viewer.reporting.save)
    until(qtbot, (tmp_path / "report.pdf").exists)
    text = "".join(pages_of(tmp_path / "report.pdf", program))
    assert text.split()[0] == "Storm"
    for words in ("Group 7", "<b>Ice", "<h1>North</h1>", "Takagi", "Range", "Line data used"):
        assert words in text
    assert re.search(r"125.0 ms .* Restrike +mark", text)
    assert hashlib.sha256((tmp_path / "a.dat").read_bytes()).hexdigest() in text


def test_notes_that_cannot_be_read_are_not_written_over(show, page, tmp_path):
    notes_file(tmp_path / "a.cfg").write_text("title = ")
    viewer = show(fault(0.1))
    assert "notes cannot be read" in page.banner.text
    assert not viewer.side.notes.isEnabled()


def test_the_command_reports_the_main_bits_and_the_notes_beside_it(tmp_path, program):
    record = fault(0.1)
    bits = (StatusChannel(f"Bit{n}x", record.time_s > 0.1 + n / 1000) for n in range(120))
    trip = StatusChannel("Relay trip", record.time_s > 0.25)
    path = write_record(replace(record, status=(*bits, trip)), tmp_path / "a.cfg")
    write_notes(path, Notes("Old title", "Group 7", "Ice on the earth wire"))
    out = tmp_path / "a.pdf"
    assert main(["analyze", str(path), "--report", str(out), "--title", "Storm"]) == 0
    text = "".join(pages_of(out, program))
    assert text.split()[0] == "Storm"
    assert read_notes(path).author in text
    assert "Ice on the earth wire" in text
    traces = text[text.index("Traces, with the main bits") :]
    assert all(name in traces for name in ("Relay trip", "Bit0x"))
    assert "Bit119x" not in traces


def test_no_short_part_is_split_and_no_heading_ends_a_page(tmp_path, program):
    report = Report("Parts")
    for part in range(60):
        report.heading(f"Part {part}.")
        rows = 70 if part % 20 == 19 else 1 + part % 9
        report.table([], [[f"Row {row} of {part}."] for row in range(rows)])
    (tmp_path / "a.pdf").write_bytes(report.pdf())
    pages = pages_of(tmp_path / "a.pdf", program)
    assert len(pages) > 5
    for part in range(60):
        (page,) = (each for each in pages if f"Part {part}." in each)
        assert f"Row {0 if part % 20 == 19 else part % 9} of {part}." in page


def test_a_signature_block_is_never_split(tmp_path, program):
    report = Report("Sheets")
    for rows in range(46, 58):  # which bring it across the foot of the page
        report.new_page()
        report.table(["Zone"], [["Z1"]] * rows)
        add_signatures(report, "Tested by", "Checked by")
    (tmp_path / "a.pdf").write_bytes(report.pdf())
    pages = pages_of(tmp_path / "a.pdf", program)
    assert 12 < len(pages) < 24
    assert all(("Signatures" in page) == ("Checked by" in page) for page in pages)


def test_no_default_of_a_settings_file_is_reported_as_data(tmp_path, program):
    write_record(fault(0.1), record := tmp_path / "fault.cfg")
    line = "format = 1\n[line]\nz1_ohm = 38\nz1_deg = 87\nc1_nf_per_km = 9"
    (settings := tmp_path / "own.toml").write_text(line, "utf-8")
    report = tmp_path / "fault.pdf"
    assert main(["analyze", str(record), "--settings", str(settings), "--report", str(report)]) == 0
    text = " ".join(" ".join(pages_of(report, program)).split())
    assert "Z1 38.00 Ω at 87.0°, C1 9 nF/km" in text
    assert not re.search(r"Far source|C0 \d|Z0 \d|100 km", text)
    assert "sets no zones" in text
    assert "Not replayed" not in text
