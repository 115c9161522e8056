from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.views.widgets.table import Table


def test_a_row_is_selected_alone_while_shift_is_held(qtbot):
    table = Table(["Name"], "")
    qtbot.addWidget(table)
    table.set_rows([("a",), ("b",)])
    table.show()
    table.select_row(1)
    QTest.keyPress(table.windowHandle(), Qt.Key.Key_A, Qt.KeyboardModifier.ShiftModifier)
    try:
        table.select_row(0)
    finally:
        QTest.keyRelease(table.windowHandle(), Qt.Key.Key_A)
    assert table.selected_rows() == [0]
