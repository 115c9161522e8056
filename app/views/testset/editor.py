"""Every value of the running scenario. Edits take effect at once."""

from collections.abc import Callable, Collection, Iterator
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QDialog, QListWidget, QStackedWidget, QWidget

from app.declarations import schema
from app.grid.scenario import Scenario
from app.grid.setup import Setup
from app.views.testset.pages import RowsPage, TablePage
from app.views.units import Units
from app.views.widgets.basics import button, column, label, row
from app.views.widgets.feedback import Banner
from app.views.widgets.fields import declared_text

Page = TablePage | RowsPage


class ScenarioEditor(QDialog):
    """Made for one kind of system. Its owner judges each edit."""

    edited = Signal(object)  # a Scenario, which may be invalid

    def __init__(self, parent: QWidget, kind: type[Setup], apply: QAction) -> None:
        super().__init__(parent)
        self.kind = kind
        self.setWindowTitle(self.tr("Edit scenario"))
        self.banner = Banner()
        self.outcome = label(wrap=True)
        self.pages: dict[str, Page] = {}
        self.contents = list(self._list_pages())
        self._shown: tuple[Scenario, Setup, Units] | None = None
        self.index = QListWidget()
        self.index.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._stack = QStackedWidget()
        self.index.addItems([title for _, title, _ in self.contents])
        self.index.setCurrentRow(0)
        self.index.currentRowChanged.connect(self._show_page)
        self.index.setFixedWidth(self.index.sizeHintForColumn(0) + 24)
        self.apply = button(apply.text(), apply.trigger, primary=True)
        self.apply.setVisible(bool(kind.FAULT_CONTROLS))
        self.addAction(apply)
        foot = row(self.outcome, self.apply, button(self.tr("Close"), self.close))
        foot.setStretch(0, 1)
        self.setLayout(column(self.banner, row(self.index, self._stack), foot, margin=10))
        self.resize(680, 420)

    def show_scenario(self, scenario: Scenario, setup: Setup, units: Units) -> None:
        self._shown = scenario, setup, units
        self._show_page()

    def _show_page(self) -> None:
        """A page is made when it is first wanted, since all of them together take too long."""
        name, _, make = self.contents[self.index.currentRow()]
        if name not in self.pages:
            self.pages[name] = make()
            self.pages[name].edited.connect(self.edited)
            self._stack.addWidget(self.pages[name])
        page = self.pages[name]
        self._stack.setCurrentWidget(page)
        if self._shown is not None:
            scenario, setup, units = self._shown
            page.form.show_units(units)
            page.show_scenario(scenario, setup)

    def _list_pages(self) -> Iterator[tuple[str, str, Callable[[], Page]]]:
        """The name, the title and the maker of each. Those of this kind alone come first."""
        kind, sections = self.kind, schema.sections(self.kind)

        def table(name: str, only: Collection[str] | None = None) -> Callable[[], Page]:
            parts = (key.rpartition(".") for key in schema.declarations(kind))
            keys = [t + dot + k for t, dot, k in parts if t == name and (only is None or k in only)]
            return partial(TablePage, kind, keys)

        for name, section in sections.items():
            if name not in schema.sections(Setup):
                yield name, declared_text(section.label), table(name)
        for name, (title, cls) in kind.ROWS.items():
            yield name, declared_text(title), partial(RowsPage, name, cls)
        if kind.FAULT_CONTROLS:
            offered = (*kind.FAULT_CONTROLS, "at_s", "permanent")
            yield "fault", declared_text(sections["fault"].label), table("fault", offered)
        yield "breaker", self.tr("Breaker"), table("breaker")
        yield "", self.tr("General"), table("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter finishes the edit of a field, and must not also press a button."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
