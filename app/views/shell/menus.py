"""Filling menus, and the View, page and Help menus."""

from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

from app import __version__
from app.storage.folders import user_folder
from app.views import theme
from app.views.display import Display
from app.views.preferences import remember, remembered_flag, remembered_text
from app.views.widgets.basics import action, plain_tip

Entry = QAction | QMenu | None  # None is a separator


def fill(menu: QMenu, *entries: Entry) -> None:
    menu.setToolTipsVisible(True)  # they say why an entry is off
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)


class ChangingMenu(QMenu):
    """One whose entries follow what is chosen.

    Its separators are used again, as PySide never lets go of one.
    """

    def __init__(self, window: QWidget, title: str = "") -> None:
        super().__init__(title, window)
        self._separators: dict[int, QAction] = {}  # by their places

    def show_entries(self, *entries: Entry) -> None:
        for old in self.actions():
            self.removeAction(old)
        fill(self, *(entry or self._separator(place) for place, entry in enumerate(entries)))
        self.setEnabled(any(entries))

    def _separator(self, place: int) -> QAction:
        if place not in self._separators:
            self._separators[place] = QAction(self)
            self._separators[place].setSeparator(True)
        return self._separators[place]


class ViewMenu(ChangingMenu):
    def __init__(self, window: QWidget, display: Display) -> None:
        super().__init__(window)
        self.setTitle(self.tr("&View"))
        self._display = display
        self.secondary = action(window, self.tr("Se&condary values"), self._switch_units, "Ctrl+U")
        self.secondary.setCheckable(True)
        self.secondary.setIconText(self.tr("Secondary"))
        self.secondary.setChecked(remembered_flag("secondary"))
        display.set_secondary(self.secondary.isChecked())
        self.schemes = QMenu(self.tr("C&olours"), self)
        group = QActionGroup(self)
        names = (self.tr("Follow the &system"), self.tr("&Light"), self.tr("&Dark"))
        for scheme, name in zip(theme.SCHEMES, names, strict=True):
            item = action(self, name, partial(_choose_scheme, scheme))
            item.setCheckable(True)
            item.setChecked(scheme == remembered_text("scheme", "system"))
            self.schemes.addAction(group.addAction(item))

    def offer_secondary(self, offered: bool) -> None:
        """The choice is kept meanwhile, for the pages that can follow it."""
        self.secondary.setEnabled(offered)
        self.secondary.setChecked(offered and self._display.secondary)
        self.secondary.setToolTip(
            self.tr("Show secondary volts, amperes and ohms on every page")
            if offered
            else self.tr("This device has no CT or VT ratio, so its values are primary")
        )

    def _switch_units(self) -> None:
        remember("secondary", self.secondary.isChecked())
        self._display.set_secondary(self.secondary.isChecked())


def _choose_scheme(scheme: str) -> None:
    remember("scheme", scheme)
    theme.install(scheme)


class HelpMenu(QMenu):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setTitle(self.tr("&Help"))
        self._window = window
        fill(
            self,
            action(window, self.tr("User &guide"), self._guide, "F1"),
            action(window, self.tr("Open the &folder of records and logs"), _open_user_folder),
            None,
            action(window, self.tr("&About Mhoscope"), self._about),
        )

    def _guide(self) -> None:
        from app.views.shell.manual import Manual

        (self._window.findChild(Manual) or Manual(self._window)).show()

    def _about(self) -> None:
        text = self.tr(
            "Mhoscope {version}\n\nSet a relay's zones, watch it live and download its faults.\n\n"
            "The simulated relay is for study and testing, not for protecting plant."
        )
        QMessageBox.about(
            self._window, self.tr("About"), plain_tip(text.format(version=__version__))
        )


def _open_user_folder() -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(user_folder()))
