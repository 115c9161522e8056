import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from app.views.units import Units, format_value
from app.views.widgets.basics import plain_tip
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (132790.6, "V", "132.8 kV"),
        (999.97, "A", "1.000 kA"),
        (-0.00001, "A", "0 A"),
        (-2.5e8, "W", "−250.0 MW"),
        (1440, "Hz", "1440 Hz"),
        (math.nan, "V", "—"),
    ],
)
def test_a_value_has_its_unit_and_four_digits(value, unit, text):
    assert format_value(value, unit) == text


def test_secondary_ohms_are_primary_times_ct_over_vt():
    assert Units(True, 240, 2000).format(37.88, "Ω") == "4.546 Ω"


def test_markup_in_a_tooltip_stays_text():
    assert "<img" not in plain_tip("<img src=x>")


def test_a_table_sorts_numbers_as_numbers_and_copies_no_formula(qtbot):
    table = Table(["Name", "Amps"], sortable=True)
    qtbot.addWidget(table)
    table.set_rows([("=cmd()", Cell("1 kA", 1000)), ("b", Cell("900 A", 900))])
    table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert [row[0] for row in table.texts()] == ["b", "=cmd()"]
    table.select_row(0)
    QTest.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QGuiApplication.clipboard().text() == "'=cmd()\t1 kA"
