"""The records of lines' two ends that were made at one time, for the engineer to confirm."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QWidget

from app.project.pairing import Proposal
from app.views.widgets.basics import button, column, label, row
from app.views.widgets.cells import Cell
from app.views.widgets.table import Table


class PairsDialog(QDialog):
    confirmed = Signal(object)  # the Event of one pair

    def __init__(self, parent: QWidget, pairs: Sequence[Proposal]) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Pair the ends' records"))
        self._pairs = pairs
        self.table = Table(
            [self.tr("Event"), self.tr("Why"), self.tr("Records")],
            self.tr(
                "No records of a line's two ends are close in time, other than those in events. "
                "Each end's relay needs its line and substation."
            ),
        )
        self.table.set_rows(
            [
                (
                    each.event.name,
                    Cell(each.reason, role="" if each.certain else "warning"),
                    ", ".join(path.name for path in each.event.records),
                )
                for each in pairs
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
            self.confirmed.emit(self._pairs[number].event)
        super().accept()
