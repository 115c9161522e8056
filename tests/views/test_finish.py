"""Small things that every part of the window should get right."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from app.device.profiles import PROFILES
from app.grid.testset import TestSetState
from app.model.project import Project, Relay
from app.views import theme
from app.views.project.relay_dialog import RelayDialog
from app.views.shell.indicators import StatusLine
from app.views.testset.outcome import outcome
from app.views.units import with_minus


def test_the_status_line_makes_room_as_its_text_grows(qtbot, window, monkeypatch):
    (line,) = filter(QWidget.isVisible, window.findChildren(StatusLine))
    for age in ("80 ms", "150 ms"):
        monkeypatch.setattr("app.views.shell.indicators.format_age", lambda _, age=age: age)
        line.refresh()
        assert line.link.width() >= line.link.sizeHint().width()
        qtbot.wait(1)


@pytest.mark.parametrize("kind", [QLineEdit, QSpinBox])
def test_a_fields_outline_stands_out_in_the_dark(qtbot, kind):
    qtbot.addWidget(field := kind())
    theme.install("dark")
    try:
        edge = field.grab().toImage().pixelColor(10, 0)
        assert edge.lightness() > theme.colour("window").lightness() + 50
    finally:
        theme.install("light")


@pytest.mark.parametrize("profile", PROFILES)
def test_tab_goes_all_round_the_relay_form(qtbot, profile):
    qtbot.addWidget(parent := QWidget())
    dialog = RelayDialog(parent, Project("North"), Relay("Oak"), print)
    dialog.show()
    form = dialog.connection
    form.profile.setCurrentIndex(form.profile.findData(profile))
    qtbot.wait(1)
    dialog.name.setFocus()
    visited = []
    while dialog.focusWidget() not in visited:
        visited.append(dialog.focusWidget())
        qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Tab)
    assert dialog.focusWidget() is dialog.name
    editors = [field.editor for field in form.fields.values() if field.isVisible()]
    wanted = [form.profile, form.port, *editors, dialog.connect_button]
    assert [each for each in visited if each in wanted] == wanted


def test_only_a_negative_number_takes_a_minus_sign():
    assert with_minus("Z1 AG at -45°: 9.1 Ω (-0.3 %)") == "Z1 AG at −45°: 9.1 Ω (−0.3 %)"
    assert with_minus("SEL-421, 1e-05 s") == "SEL-421, 1e-05 s"


def test_a_swing_is_not_over_when_its_fault_is():
    state = TestSetState(time_s=3, inception_s=1, traces={"G1_rotor_deg": 400})
    assert outcome(state, None)[0] == "Fault cleared, no trip so far"
