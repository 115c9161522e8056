"""What stands beside the tree, for the thing chosen there."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.views.project.marks import Mark
from app.views.shell.menus import Entry
from app.views.tasks import cancel_tasks
from app.views.widgets.basics import holding, row
from app.views.widgets.feedback import Banner


@dataclass(frozen=True)
class Commands:
    """What a view adds to each menu of the window."""

    file: Sequence[Entry] = ()
    edit: Sequence[Entry] = ()
    device: Sequence[Entry] = ()
    pages: Sequence[Entry] = ()
    page_title: str = ""
    page: Sequence[Entry] = ()
    has_secondary: bool = True  # whether what is on show can be in secondary values


class View(QWidget):
    """The window shows its `tools` in the tool bar, and its `commands` in the menus."""

    commands_changed = Signal()
    state_changed = Signal()  # `modified` or `marks`

    def __init__(self) -> None:
        super().__init__()
        self.banner = Banner()
        self._tool_row = row()
        self.tools = holding(self._tool_row)

    @property
    def modified(self) -> bool:
        return False

    @property
    def idle(self) -> bool:
        """Whether it could be made again, as it holds no link and no work of the engineer's."""
        return False

    def commands(self) -> Commands:
        return Commands()

    def marks(self) -> Sequence[Mark]:
        return ()

    def may_close(self) -> bool:
        """Ask about any work that closing would lose."""
        return True

    def shut_down(self) -> None:
        cancel_tasks(self)
