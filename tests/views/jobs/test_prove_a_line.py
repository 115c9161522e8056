"""Make a project for a 138 kV line, set its zones, send them, and prove them with a plan."""

import cmath
import math
import re
import subprocess

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.views.driving import until
from tests.views.settings.test_precision import TOO_PRECISE

Z1_OHM, Z1_DEG = 17.2, 78


def type_on(*entries):
    """Into whatever has the focus, with Tab after each."""
    for entry in entries:
        QTest.keyClicks(QApplication.focusWidget(), entry)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)


def type_over(engineer, cell, text):
    engineer.select(cell)
    QTest.keyClicks(QApplication.focusWidget(), text[0])  # which opens the cell
    QTest.keyClicks(QApplication.focusWidget(), text[1:])
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    QApplication.processEvents()


def test_prove_a_line(qtbot, engineer, program, tmp_path):
    engineer.menu("File", "New project", choose=tmp_path / "North")
    until(qtbot, lambda: engineer.front is not engineer.window and engineer.front.name.hasFocus())
    type_on("Oak-Elm", "Oak", "Elm", "138", "60", "", "42", str(Z1_OHM), str(Z1_DEG), "54", "74")
    engineer.click("Save")
    engineer.click("Save and connect")

    engineer.sees("Check what is assumed: CT ratio 1200:5, VT ratio 138000:115.")
    engineer.sees("settings match the device")
    link = engineer.window.workspace.link
    until(qtbot, lambda: link.state.reading)
    assert abs(link.state.reading.phasors[0]) == pytest.approx(138e3 / math.sqrt(3), rel=0.03)

    engineer.window.activateWindow()
    until(qtbot, engineer.window.isActiveWindow)
    engineer.fill("CT ratio", "800:5")
    type_over(engineer, "80 %", "85")
    type_over(engineer, "120 %", "130")
    engineer.click("Send settings")
    engineer.sees("22.36 Ω")
    assert not [said for said in engineer.words() if TOO_PRECISE.search(said)]
    engineer.click("Send")
    engineer.sees("sent, read back and verified")
    until(qtbot, lambda: link.own_settings.system.ct_ratio == 160)
    held = link.own_settings
    assert held.line.z1 == pytest.approx(cmath.rect(Z1_OHM, math.radians(Z1_DEG)))
    reaches = [share * Z1_OHM for share in (0.85, 1.3, 2)]
    assert [zone.reach_ohm for zone in held.zones[:3]] == pytest.approx(reaches)

    engineer.click("Prove settings")
    qtbot.waitUntil(
        lambda: engineer.window.page("studies").bench.results is not None, timeout=120_000
    )
    engineer.sees("PASS")
    engineer.click("Save the report", choose=tmp_path / "proof.pdf")
    engineer.sees("Saved proof.pdf")
    assert engineer.clicks == 12

    command = [program("pdftotext"), "-layout", tmp_path / "proof.pdf", "-"]
    pages = [" ".join(p.split()) for p in subprocess.check_output(command, text=True).split("\f")]
    report = " ".join(pages)
    assert "Oak 21, on the simulated relay" in report and "FAIL" not in report
    for number, reach_ohm in enumerate(reaches, 1):
        found = re.search(rf"Z{number} BC at \+0° .*? Ω ([\d.]+) Ω", report)
        assert float(found[1]) == pytest.approx(reach_ohm, rel=0.01)
    assert "Reach 22.36 Ω 2.981 Ω" in report  # secondary, by ratios of 160 and 1200
    assert not TOO_PRECISE.search(report)
    assert any("Tested by" in page and "Checked by" in page for page in pages)
