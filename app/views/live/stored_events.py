"""The events that have been taken from a relay, as its project keeps them."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QWidget

from app.device.journal import MAX_SHOWN, Journal
from app.device.state import DeviceEvent
from app.device.timekeeping import labelled
from app.views.tasks import run_task
from app.views.widgets.basics import ElidedLabel, column, row
from app.views.widgets.feedback import Banner
from app.views.widgets.table import Row, Table


class StoredEventsDialog(QDialog):
    def __init__(self, parent: QWidget, relay: str, journal: Journal) -> None:
        super().__init__(parent)
        self.setWindowTitle(self.tr("Stored events of {relay}").format(relay=relay))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._journal, self.banner = journal, Banner()
        headers = [self.tr("Time"), self.tr("Point"), self.tr("Became"), self.tr("Remark")]
        self.table = Table(headers, self.tr("No events have been taken from this relay."))
        self.values = QCheckBox(self.tr("Show measurements and counters too"))
        self.values.toggled.connect(self._load)
        where = ElidedLabel(kind="muted")
        text = self.tr("The latest {n:,} are shown. All are kept as CSV in {folder}")
        where.show_text(text.format(n=MAX_SHOWN, folder=journal.folder))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, self)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.banner, self.table, where, row(self.values, buttons), margin=12))
        self.resize(760, 480)
        self._load()

    def _load(self) -> None:
        journal, values = self._journal, self.values.isChecked()

        def show(events: Sequence[DeviceEvent]) -> None:
            if values == self.values.isChecked():
                self.table.set_rows([self._row(event) for event in events])

        run_task(self, lambda _: journal.latest(values=values), show, self.banner.error)

    def _row(self, event: DeviceEvent) -> Row:
        state = self.tr("on") if event.state else self.tr("off")
        became = state if event.value is None else f"{event.value:.10g}"
        return labelled(event.time), event.name, became, event.remark
