from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.views.settings.page import SettingsPage
from tests.views.driving import type_into, until


def test_an_equation_is_checked_as_it_is_typed_and_kept_once_it_is_right(open_page):
    page, workspace = open_page(ours=True)
    page.editor.select("logic")
    form = page.editor.form
    box = form.fields["logic.trip"]
    box.selectAll()
    QTest.keyClicks(box, "Z1_OP OR <b>")
    assert form.note("logic.trip") == "At character 10: expected a bit, not “<”."
    assert "&lt;</u></b>b&gt;" in page.equations.equations.text()
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert workspace.document.settings.logic.trip == "ANY_OP"
    type_into(box, "Z1_OP OR")
    page.equations.bits.itemDoubleClicked.emit(page.equations.items["Z2_OP"], 0)
    assert (box.text(), form.note("logic.trip")) == ("Z1_OP OR Z2_OP", "")
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert workspace.document.settings.logic.trip == "Z1_OP OR Z2_OP"
    assert "cannot trip: Z3" in form.note("logic.trip")
    assert page.equations.items["52A"].text(1) == "?"


def test_the_values_follow_the_device(qtbot, window):
    window.workspace.page_wanted.emit("settings")
    until(qtbot, lambda: window.findChild(SettingsPage))
    page = window.findChild(SettingsPage)
    page.editor.select("logic")
    type_into(page.editor.form.fields["logic.send"], "NOT 52A")
    until(qtbot, lambda: "SEND=<b>0" in page.equations.equations.text())
    window.workspace.link.session.test_set.open_breaker()
    until(qtbot, lambda: "SEND=<b>1" in page.equations.equations.text())
    assert page.equations.items["52A"].text(1) == "0"
