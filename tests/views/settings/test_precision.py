"""Settings are stored exactly, and shown to the digits that an engineer reads."""

import re

import pytest
from PySide6.QtWidgets import QLabel, QLineEdit

from app.declarations.schema import sections
from app.declarations.text import format_setting
from app.protection.settings.compare import Difference
from app.protection.settings.group import Settings
from app.studies.zones.reaches import ohms
from app.views.settings.editor import SettingsEditor
from app.views.workspace import Workspace

AWKWARD = {"line.z1_ohm": 17.234567, "line.z0_ohm": 53.116234, "system.vt_ratio": 1234}
# An exponent, or a fraction with five digits or more. C37.112 is a standard.
TOO_PRECISE = re.compile(r"\de[-+]\d|(?<![\w.])(?=\d*\.\d)[0.]*[1-9](?:\.?\d){4,}")


@pytest.mark.parametrize("secondary", [False, True])
def test_no_form_shows_more_than_four_digits(qtbot, secondary):
    workspace = Workspace()
    workspace.document.edit(AWKWARD)
    workspace.display.set_secondary(secondary)
    qtbot.addWidget(editor := SettingsEditor(workspace.document, workspace.display))
    said = set()
    for section in sections(Settings):
        editor.select(section)
        said |= {w.text() for w in editor.findChildren(QLabel) + editor.findChildren(QLineEdit)}
    assert ("10.33 Ω sec" if secondary else "53.12 Ω") in said  # 53.116 × 240 / 1234
    assert not [text for text in said if TOO_PRECISE.search(text)]
    assert workspace.document.settings.line.z0_ohm == 53.116234


def test_a_difference_has_the_digits_that_show_it():
    assert Difference("line.z0_ohm", 53.116234, 60.0).texts == ("53.12 Ω", "60 Ω")
    assert Difference("line.z0_ohm", 53.116234, 53.12).texts == ("53.116 Ω", "53.12 Ω")


def test_digits_suit_the_quantity():
    assert [format_setting(v, u) for v, u in ((0.695761, ""), (4347.826, ""), (59.995, "Hz"))] == [
        *("0.6958", "4347.83", "59.995")
    ]
    assert [ohms(v) for v in (0.81234, 30.3, 167.504, 12345.6)] == [
        *("0.8123 Ω", "30.30 Ω", "167.5 Ω", "12346 Ω")
    ]
