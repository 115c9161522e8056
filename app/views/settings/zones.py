"""The panel of zones that both kinds of Settings page have."""

from PySide6.QtWidgets import QWidget

from app.views.display import Display
from app.views.document import SettingsDocument
from app.views.settings.zone_table import ZoneTable
from app.views.widgets.basics import ElidedLabel, Panel, column, holding
from app.views.widgets.feedback import Banner


class ZonesPanel(Panel):
    def __init__(self, document: SettingsDocument, display: Display, *tools: QWidget) -> None:
        table, refusal = ZoneTable(document, display), Banner()
        hint = ElidedLabel(kind="muted")
        super().__init__(" ", holding(column(table, refusal)), hint, *tools)
        self.table, self.refusal, self.hint = table, refusal, hint
        self.title.show_text(self.tr("Zones"))
        self.setSizePolicy(table.sizePolicy())
        table.refused.connect(refusal.error)
        document.changed.connect(refusal.clear)
