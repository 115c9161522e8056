"""The main window: one project at a time, with menus that follow what is chosen in it."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from app.project.folder import ProjectFolder
from app.views import theme
from app.views.display import Display
from app.views.preferences import remember, remembered_flag
from app.views.project.nodes import Kind
from app.views.project.tree import dropped_paths
from app.views.shell.layout import Layout
from app.views.shell.menus import ChangingMenu, HelpMenu, ViewMenu
from app.views.shell.projects import Projects
from app.views.shell.recent import RecentFiles
from app.views.shell.relay_view import RelayView
from app.views.shell.remarks import Remarks
from app.views.shell.workbench import Workbench
from app.views.tasks import cancel_tasks
from app.views.widgets.basics import action


class MainWindow(QMainWindow):
    def __init__(self, project: Path | None = None) -> None:
        """With no project it has the last one, or the example. Its last links come back."""
        super().__init__()
        theme.dress(self)
        self.display = Display(self)
        self._remarks = Remarks(self)
        self._remarks.made.connect(self._remark)
        self.projects = Projects(self)
        self.recent = RecentFiles(self, self.tr("&Recent files"), "recent")
        self._layout = Layout(self)
        self._make_menus()
        self.projects.chosen.connect(self._change_project)
        self.projects.created.connect(self._begin_project)
        self.projects.failed.connect(lambda problem: self.workbench.banner.error(problem))
        self.recent.chosen.connect(lambda path: self.open_files([path]))
        folder, problem = self.projects.first(project)
        self._show_project(folder)
        if problem:
            self.workbench.banner.error(problem)
        else:
            self.projects.note_opened(folder)
        self.setAcceptDrops(True)

    @property
    def relay_view(self) -> RelayView:
        """For a script, which knows that a relay is chosen."""
        view = self.workbench.view
        assert isinstance(view, RelayView)
        return view

    def open_files(self, paths: Sequence[Path]) -> None:
        self.workbench.opening.open(paths)

    def shut_down(self) -> None:
        cancel_tasks(self)
        self._layout.save()
        self.workbench.shut_down()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.workbench.may_close():
            self.shut_down()
        else:
            event.ignore()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.WindowStateChange and (body := self.centralWidget()):
            # To Qt a minimised window's widgets are still visible, so they would go on drawing.
            body.setVisible(not self.isMinimized())
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_files(dropped_paths(event.mimeData()))

    def _make_menus(self) -> None:
        self.fold = action(self, self.tr("Project &tree"), self._note_fold, "Ctrl+B", "file-tree")
        self.fold.setCheckable(True)
        self.fold.setChecked(remembered_flag("tree", True))
        self.search = action(self, self.tr("&Search the project"), self._search, "Ctrl+Shift+F")
        self._quit = action(self, self.tr("&Quit"), self.close, "Ctrl+Q")
        titles = (self.tr("&File"), self.tr("&Edit"), self.tr("&Project"), self.tr("&Device"), "")
        self._menus = [ChangingMenu(self, title) for title in titles]
        self.view_menu = ViewMenu(self, self.display)
        for menu in (*self._menus[:-1], self.view_menu, self._menus[-1], HelpMenu(self)):
            self.menuBar().addMenu(menu)

    def _fill_menus(self) -> None:
        bench, projects, looks = self.workbench, self.projects, self.view_menu
        own, commands, connections = bench.view.commands(), bench.commands, bench.connections
        file, edit, project, device, page = self._menus
        file.show_entries(
            *(projects.new, projects.ask, projects.recent, projects.example, None),
            *(bench.opening.ask, self.recent, None, *own.file, None, self._quit),
        )
        edit.show_entries(*own.edit)
        project.show_entries(
            *(
                bench.collect,
                bench.pairing.propose,
                None,
                *commands.adders,
                None,
                *commands.changers,
                None,
            ),
            *(self.search, commands.rename_project),
        )
        device.show_entries(connections.ask, connections.simulated, *own.device)
        looks.show_entries(*own.pages, None, self.fold, looks.secondary, looks.schemes)
        looks.offer_secondary(own.has_secondary)
        page.setTitle(own.page_title)
        page.show_entries(*own.page)
        page.menuAction().setVisible(bool(own.page))

    def _show_project(self, folder: ProjectFolder) -> None:
        self.workbench = bench = Workbench(
            folder, self.display, self.fold, self.view_menu.secondary
        )
        bench.commands_changed.connect(self._fill_menus)
        bench.state_changed.connect(self._show_title)
        bench.file_opened.connect(self.recent.add)
        bench.opening.project_wanted.connect(self.projects.open)
        self.setCentralWidget(bench)
        self._fill_menus()
        self._show_title()

    def _change_project(self, folder: ProjectFolder) -> None:
        if folder.path != self.workbench.project.folder.path and self.workbench.may_close():
            self.shut_down()
            self._show_project(folder)
            self.projects.note_opened(folder)

    def _begin_project(self, folder: ProjectFolder) -> None:
        if folder.path == self.workbench.project.folder.path:  # the last may have stayed open
            self.workbench.commands.begin()

    def _show_title(self) -> None:
        bench = self.workbench
        node = bench.node
        name = Path(node.name).name if node.kind is Kind.SETTINGS else node.name
        names = " – ".join(filter(None, (name, bench.project.model.name))).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{names}[*] – Mhoscope")
        self.setWindowModified(any(view.modified for view in bench.views.open.values()))

    def _remark(self, text: str) -> None:
        banner = self.workbench.banner
        banner.tell("\n".join(filter(None, (banner.text, text))), "warning")

    def _note_fold(self) -> None:
        remember("tree", self.fold.isChecked())

    def _search(self) -> None:
        self.fold.setChecked(True)
        self.workbench.sidebar.search.setFocus()
        self.workbench.sidebar.search.selectAll()
