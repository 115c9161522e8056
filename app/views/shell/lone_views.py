"""Views of what belongs to no relay: records, and a settings file opened alone."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal

from app.views.records.library.downloads import Downloads
from app.views.shell.exchange import Exchange
from app.views.shell.indicators import Notice
from app.views.shell.paged_view import PagedView
from app.views.shell.recovery import Recovery
from app.views.shell.settings_files import SettingsFiles
from app.views.shell.view import Commands
from app.views.widgets.basics import ElidedLabel, action, tool_button
from app.views.workspace import Workspace


class RecordsView(PagedView):
    def __init__(self, workspace: Workspace, title: str) -> None:
        super().__init__(workspace)
        self.downloads = Downloads(self, workspace, self.banner)
        self._set_pages({"records": (workspace, self.downloads)})
        self._title = ElidedLabel(title, "heading")
        self._tool_row.addWidget(self._title)
        self._tool_row.addStretch(1)


class SettingsFileView(PagedView):
    adoption_wanted = Signal()  # make a relay of the project with these settings
    close_wanted = Signal()

    def __init__(self, workspace: Workspace, path: Path) -> None:
        super().__init__(workspace)
        self.path = path
        self.files = files = SettingsFiles(self)
        self.exchange = Exchange(self, workspace, self.banner)
        self._recovery = Recovery(workspace, path, self.banner)
        self._recovery.restore()
        saving = [files.save] if workspace.ours else []  # another maker's file is never written
        tools = *saving, files.undo, files.redo, *self.exchange.makers.tools
        pages: dict[str, tuple[object, ...]] = {"settings": (workspace, tools)}
        self._set_pages(pages | {"studies": (workspace,)})
        self.adopt = action(
            self, self.tr("Add to the project…"), self.adoption_wanted.emit, icon="plus"
        )
        self.close_file = action(
            self, self.tr("Close the file"), self.close_wanted.emit, "Ctrl+W", "close"
        )
        self.notice = Notice()
        for widget in (
            ElidedLabel(path.name, "heading"),
            *map(tool_button, (self.adopt, self.close_file)),
        ):
            self._tool_row.addWidget(widget)
        self._tool_row.addWidget(self.exchange.bar)
        self._tool_row.addStretch(1)
        self._tool_row.addWidget(self.notice)
        for source in (files, self.exchange):
            source.succeeded.connect(self.notice.announce)
        workspace.any_document.state_changed.connect(self.state_changed)

    @property
    def modified(self) -> bool:
        return self.workspace.any_document.modified

    def commands(self) -> Commands:
        file = [
            *self.files.file_entries(),
            self.adopt,
            self.close_file,
            None,
            *self.exchange.entries(),
        ]
        return replace(super().commands(), file=file, edit=self.files.edit_entries())

    def may_close(self) -> bool:
        self.files.enter_typing()
        return super().may_close() and self.files.settle_edits()

    def shut_down(self) -> None:
        super().shut_down()
        self._recovery.keep()
