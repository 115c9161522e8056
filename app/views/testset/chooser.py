"""The list of scenarios: those shipped, then those opened or edited."""

from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QMenu

from app.declarations.system import DEFAULT_PRESET
from app.grid.scenario import Scenario, load_scenario, shipped_titles
from app.grid.testset import TestSetState
from app.views.widgets.basics import plain_tip


class ScenarioChooser(QComboBox):
    """The engineer's own scenarios stay in the list, edits and all, while others are tried.

    It opens as a menu, with a branch for each kind of system, as one list would outgrow the screen.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(self.tr("Scenario"))
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(29)
        self._own: dict[int, Scenario] = {}
        self._shipped = shipped_titles()
        for group in self._shipped.values():
            for name, title in group.items():
                self.addItem(title, name)
        self.menu = QMenu(self.tr("Scenario"), self)
        self.menu.aboutToShow.connect(self._fill_menu)
        self.currentTextChanged.connect(lambda text: self.setToolTip(plain_tip(text)))

    @property
    def shipped_chosen(self) -> bool:
        return self.currentIndex() not in self._own

    def chosen(self) -> Scenario:
        return self._own.get(self.currentIndex()) or load_scenario(self.currentData())

    def as_meant(self, state: TestSetState) -> Scenario:
        """A shipped fault that is meant to show a zone's delay would be cut short by a pilot."""
        scenario = self.chosen()
        is_for_zones = (scenario.kind, scenario.preset) == ("line", DEFAULT_PRESET)
        is_shipped_fault = self.shipped_chosen and "fault.at_s" in scenario.values
        if is_for_zones and is_shipped_fault and (state.other or state.apart):
            return scenario.edited({"ends.channel": False})
        return scenario

    def add_own(self, scenario: Scenario, text: str) -> None:
        self._own[self.count()] = scenario
        self.addItem(text)
        self.setCurrentIndex(self.count() - 1)

    def keep(self, scenario: Scenario) -> None:
        """Note an edit of the chosen scenario. A shipped one is copied first."""
        if self.shipped_chosen:
            self.add_own(scenario, self.tr("{0} (edited)").format(scenario.title))
        else:
            self._own[self.currentIndex()] = scenario

    def follow(self, scenario: Scenario) -> None:
        """Show the scenario that is running, which another page may have put in the test set."""
        titles = [
            self._own[index].title if index in self._own else self.itemText(index)
            for index in range(self.count())
        ]
        if scenario.title not in titles:
            self.add_own(scenario, scenario.title)
        elif titles[self.currentIndex()] != scenario.title:
            self.setCurrentIndex(titles.index(scenario.title))
        if not self.shipped_chosen:
            self.keep(scenario)

    def showPopup(self) -> None:
        """It opens upwards, from the foot of the window."""
        self._fill_menu()
        self.menu.setMinimumWidth(self.width())
        self.menu.popup(self.mapToGlobal(QPoint(0, -self.menu.sizeHint().height())))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _fill_menu(self) -> None:
        headings = {
            "line": self.tr("Faults on a line"),
            "injection": self.tr("Injection and metering"),
            "slip": self.tr("Power swings"),
            "machines": self.tr("Swinging machines"),
            "network": self.tr("Networks"),
            "wind": self.tr("Wind generator"),
        }
        for old in self.menu.findChildren(QMenu):
            old.deleteLater()
        self.menu.clear()
        for kind, group in self._shipped.items():
            branch = self.menu.addMenu(headings.get(kind, kind))
            for name in group:
                self._offer(branch, self.findData(name))
        self.menu.addSeparator()
        for index in self._own:
            self._offer(self.menu, index)

    def _offer(self, menu: QMenu, index: int) -> None:
        entry = menu.addAction(self.itemText(index).replace("&", "&&"), partial(self._pick, index))
        entry.setCheckable(index == self.currentIndex())
        entry.setChecked(True)

    def _pick(self, index: int) -> None:
        self.setCurrentIndex(index)
        self.activated.emit(index)
