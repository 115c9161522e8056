import math

from PySide6.QtCore import Qt

from app.views.widgets.cells import Cell
from app.views.widgets.table import Table

ROWS = [("b", Cell("10", 10)), ("c", Cell("—", math.nan)), ("a", Cell("9", 9))]


def test_numbers_sort_by_value_and_the_selection_follows_its_row(qtbot):
    qtbot.addWidget(table := Table(["Name", "Value"], sortable=True))
    table.set_rows(ROWS)
    table.select_row(0)
    table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert [name for name, _ in table.texts()] == ["a", "b", "c"]
    assert (table.selected_rows(), table.currentIndex().row()) == ([0], 1)


def test_new_rows_keep_the_order_that_was_chosen(qtbot):
    qtbot.addWidget(table := Table(["Name", "Value"], sortable=True))
    table.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    table.set_rows(ROWS)
    assert [name for name, _ in table.texts()] == ["c", "b", "a"]
