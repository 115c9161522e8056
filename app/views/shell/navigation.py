"""The pages, and the rail of buttons that chooses among them."""

import threading
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from pkgutil import resolve_name
from typing import Any, cast

from PySide6.QtCore import QT_TRANSLATE_NOOP, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QToolButton, QWidget

from app.views.icons import set_icon
from app.views.widgets.basics import action, column
from app.views.widgets.pages import LazyStack, gather_updates
from app.views.workspace import Workspace

_ICON_PX = 24
_PAGES = {  # in the order of their shortcuts: title, icon and class
    "live": (QT_TRANSLATE_NOOP("Navigation", "&Live"), "sine-wave", "LivePage"),
    "settings": (QT_TRANSLATE_NOOP("Navigation", "&Settings"), "tune-variant", "SettingsPage"),
    "records": (QT_TRANSLATE_NOOP("Navigation", "&Records"), "file-chart-outline", "RecordsPage"),
    "metering": (QT_TRANSLATE_NOOP("Navigation", "&Metering"), "gauge", "MeteringPage"),
    "studies": (QT_TRANSLATE_NOOP("Navigation", "S&tudies"), "transmission-tower", "StudiesPage"),
    "link": (QT_TRANSLATE_NOOP("Navigation", "Lin&k"), "swap-horizontal", "LinkPage"),
}
_FOREIGN = {  # what another maker's relay has in their place
    "settings": "app.views.settings.foreign:ForeignSettingsPage",
    "studies": "app.views.studies.bench:Bench",
}
_DSP56807 = {
    "live": "app.views.dsp56807.live:CyclePage",
    "settings": "app.views.dsp56807.settings:MhoPage",
}


def import_pages() -> None:
    """Import the pages in the background, so that opening one has less to do."""
    modules = [f"app.views.{name}.page" for name in _PAGES]
    modules += [f"app.views.{tab}" for tab in ("swing.live", "studies.learn", "curves.live")]
    threading.Thread(target=lambda: list(map(import_module, modules)), daemon=True).start()


def _make(name: str, own: Mapping[str, str], *arguments: Any) -> QWidget:
    """Import a page only when it is first wanted, to keep the start quick."""
    target = own.get(name) or f"app.views.{name}.page:{_PAGES[name][2]}"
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
    """`arguments` name the pages that there are, with those of each one's constructor."""

    def __init__(self, arguments: Mapping[str, Sequence[object]], workspace: Workspace) -> None:
        super().__init__()
        own = _DSP56807 if workspace.has_one_zone else {} if workspace.ours else _FOREIGN
        self.stack = _Pages(
            {name: partial(_make, name, own, *given) for name, given in arguments.items()}
        )
        self.page_actions: dict[str, QAction] = {}
        self.buttons: dict[str, QToolButton] = {}
        group = QActionGroup(self)
        for number, (name, (title, icon, _)) in enumerate(_PAGES.items(), 1):
            if name in arguments:
                text, slot = self.tr(str(title)), partial(self.select, name)
                item = action(self, text, slot, f"Ctrl+{number}")
                set_icon(item, icon, largest_px=_ICON_PX)
                item.setCheckable(True)
                self.page_actions[name] = group.addAction(item)
                self.buttons[name] = self._button(item)
        self.stack.selected.connect(lambda name: self.page_actions[name].setChecked(True))
        layout = column(*self.buttons.values(), None)
        layout.setSpacing(2)
        self.setLayout(layout)

    def select(self, name: str) -> None:
        """Show a page, if this relay has it."""
        if name in self.page_actions:
            self.stack.select(name)

    def _button(self, item: QAction) -> QToolButton:
        result = QToolButton()
        result.setDefaultAction(item)
        result.setProperty("kind", "page")
        result.setIconSize(QSize(_ICON_PX, _ICON_PX))
        result.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        result.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 9))
        return result
