"""A view of one workspace: its pages, each built when it is first shown."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, cast

from PySide6.QtWidgets import QStatusBar, QWidget

from app.model.record import Record
from app.views.shell.menus import Entry
from app.views.shell.navigation import Navigation
from app.views.shell.view import Commands, View
from app.views.tasks import Task
from app.views.widgets.basics import column, row
from app.views.workspace import Workspace

if TYPE_CHECKING:
    from app.views.records.page import RecordsPage


class PagedView(View):
    """A subclass makes what its pages need, and then calls `_set_pages`."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        workspace.setParent(self)
        workspace.troubled.connect(self.banner.error)
        workspace.record_wanted.connect(self._show_record)

    @property
    def at_rest(self) -> bool:
        """No task is running, and no page has been built that could hold unsaved work."""
        pages = self.navigation.stack.pages.values()
        at_work = any(task.running for task in self.findChildren(Task))
        return not at_work and not any(hasattr(page, "may_close") for page in pages)

    def page(self, name: str) -> QWidget:
        return self.navigation.stack.page(name)

    def show_records(self) -> "RecordsPage":
        self.navigation.select("records")
        return cast("RecordsPage", self.page("records"))

    def start(self, page: str = "") -> None:
        """If no page has been chosen yet, show this one, or else the first."""
        if not self.navigation.stack.current:
            names = self.navigation.page_actions
            self.navigation.select(page if page in names else next(iter(names)))

    def commands(self) -> Commands:
        """A page's own commands are in the menu, and their shortcuts work, only on that page."""
        name, pages = self.navigation.stack.current, self.navigation.page_actions
        if not name:
            return Commands()
        entries: list[Entry] = getattr(self.page(name), "menu_actions", list)()
        choices = list(pages.values()) if len(pages) > 1 else []
        return Commands(pages=choices, page_title=pages[name].text(), page=entries)

    def may_close(self) -> bool:
        pages = self.navigation.stack.pages.values()
        return all(getattr(page, "may_close", lambda: True)() for page in pages)

    def _set_pages(
        self, arguments: Mapping[str, Sequence[object]], status: QStatusBar | None = None
    ) -> None:
        self.navigation = Navigation(arguments, self.workspace)
        self._body = column(self.banner)
        self._body.addWidget(self.navigation.stack, 1)
        whole = column(row(self.navigation, self._body), *filter(None, [status]))
        whole.setSpacing(0)
        self.setLayout(whole)
        self.navigation.setVisible(len(arguments) > 1)
        self.navigation.stack.selected.connect(self.commands_changed)
        self.workspace.page_wanted.connect(self.navigation.select)
        self.workspace.settings_changed.connect(self._offer_studies)
        self._offer_studies()

    def _offer_studies(self) -> None:
        """Another maker's relay has nothing to study until its zones are known."""
        if not self.workspace.ours and "studies" in self.navigation.buttons:
            has_zones = bool(self.workspace.any_document.neutral.zones)
            self.navigation.page_actions["studies"].setVisible(has_zones)
            self.navigation.buttons["studies"].setVisible(has_zones)

    def _show_record(self, record: Record, title: str) -> None:
        if "records" in self.navigation.page_actions:
            self.show_records().show_record(record, title)
