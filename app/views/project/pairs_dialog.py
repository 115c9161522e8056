"""The records of lines' two ends that were made at one time, for the engineer to confirm."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QWidget

from app.project.pairing import Pair
from app.views.units import format_time
from app.views.widgets.basics import button, column, label, row
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table


class PairsDialog(QDialog):
    confirmed = Signal(object)  # the paths of one pair

    def __init__(self, parent: QWidget, pairs: Sequence[Pair]) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Pair the ends' records"))
        self._pairs = pairs
        headers = [self.tr("Line"), self.tr("Clocks differ by"), self.tr("One end")]
        self.table = Table(
            [*headers, self.tr("The other")],
            self.tr(
                "No records of a line's two ends are close in time, other than those in events. "
                "Each end's relay needs its line and substation."
            ),
        )
        self.table.set_rows(
            [
                (x.line, Cell(format_time(x.apart_s), x.apart_s), *(p.name for p in x.records))
                for x in pairs
            ]
        )
        self.table.activated.connect(self.accept)
        self.confirm = button(self.tr("Make an event of each selected"), self.accept, primary=True)
        self.confirm.setEnabled(bool(pairs))
        hint = self.tr("These were recorded at the two ends of a line at about the same time.")
        buttons = row(None, button(self.tr("Close"), self.reject), self.confirm)
        self.setLayout(column(label(hint, "muted", wrap=True), self.table, buttons, margin=12))
        self.confirm.setDefault(True)
        self.resize(900, 360)
        self.finished.connect(self.deleteLater)
        if pairs:
            self.table.select_row(0)

    def accept(self) -> None:
        for number in self.table.selected_rows():
            self.confirmed.emit(self._pairs[number].records)
        super().accept()
