"""The pages, and the rail of buttons that chooses among them."""

import threading
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pkgutil import resolve_name
from typing import Any, cast

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QToolButton, QWidget

from app.views.widgets.basics import action, column
from app.views.widgets.pages import LazyStack, gather_updates


def _make(target: str, *arguments: Any) -> QWidget:
    """Import a page only when it is first wanted, to keep the start quick."""
    return cast(QWidget, resolve_name(target)(*arguments))


class _Pages(LazyStack):
    def select(self, name: str) -> None:
        """The room for a page changes with it. Hidden meanwhile, it is laid out only once."""
        if name == self.current or not self.isVisible():
            super().select(name)
            return
        page, focused = self.page(name), self.window().focusWidget()
        self.hide()
        super().select(name)
        self.show()
        if focused is not None and self.isAncestorOf(focused):
            (page.focusWidget() or page).setFocus()
        gather_updates()


class Navigation(QWidget):
    """`arguments` are those of each page's constructor, by the page's name."""

    def __init__(self, arguments: dict[str, Sequence[object]]) -> None:
        super().__init__()
        pages = {
            "live": (self.tr("&Live"), "sine-wave", "LivePage"),
            "settings": (self.tr("&Settings"), "tune-variant", "SettingsPage"),
            "records": (self.tr("&Records"), "file-chart-outline", "RecordsPage"),
            "metering": (self.tr("&Metering"), "gauge", "MeteringPage"),
            "studies": (self.tr("S&tudies"), "transmission-tower", "StudiesPage"),
            "link": (self.tr("Lin&k"), "swap-horizontal", "LinkPage"),
        }
        self.stack = _Pages(
            {
                name: partial(_make, f"app.views.{name}.page:{cls}", *arguments[name])
                for name, (_, _, cls) in pages.items()
            }
        )
        self.page_actions: dict[str, QAction] = {}
        self.buttons: dict[str, QToolButton] = {}
        group = QActionGroup(self)
        for number, (name, (text, icon, _)) in enumerate(pages.items(), 1):
            item = action(self, text, partial(self.stack.select, name), f"Ctrl+{number}", icon)
            item.setCheckable(True)
            self.page_actions[name] = group.addAction(item)
            self.buttons[name] = self._button(item)
        self.stack.selected.connect(lambda name: self.page_actions[name].setChecked(True))
        layout = column(*self.buttons.values(), None)
        layout.setSpacing(2)
        self.setLayout(layout)

    def select(self, name: str) -> None:
        self.stack.select(name)

    def import_pages(self) -> None:
        """Import the pages in the background, so that opening one has less to do."""
        modules = [f"app.views.{name}.page" for name in self.page_actions]
        modules += [f"app.views.{tab}" for tab in ("swing.live", "swing.study", "curves.live")]
        threading.Thread(target=lambda: list(map(import_module, modules)), daemon=True).start()

    def _button(self, item: QAction) -> QToolButton:
        result = QToolButton()
        result.setDefaultAction(item)
        result.setProperty("kind", "page")
        result.setIconSize(QSize(24, 24))
        result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        result.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 9))
        return result
