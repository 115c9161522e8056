"""The network being edited, and its file."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QStyleOptionComboBox, QWidget

from app.errors import FileError, MhoscopeError
from app.grid.network.files import (
    DEFAULT_NETWORK,
    KINDS,
    load_network,
    network_from_tables,
    network_to_tables,
    save_network,
)
from app.grid.network.model import Line, Network, NetworkError, Terminal
from app.storage.folders import shipped, user_folder
from app.views.studies.memory import StudyState
from app.views.widgets.basics import action
from app.views.widgets.feedback import Banner, choose
from app.views.widgets.files import ask_open, ask_save


class NetworkDocument(QObject):
    """`tables` is what has been typed. `network` is the last of it that made sense."""

    changed = Signal()
    replaced = Signal()  # the rows themselves, and not only their values

    def __init__(self, parent: QObject | None) -> None:
        super().__init__(parent)
        self.start(load_network())

    def start(self, network: Network, modified: bool = False) -> None:
        self.network, self.problem, self.modified = network, "", modified
        self.tables: dict[str, Any] = network_to_tables(network)
        self._wanted_relay = network.relay
        self.tables.pop("relay", None)
        self.replaced.emit()
        self.changed.emit()

    @property
    def relay(self) -> Terminal | None:
        """Where the engineer put it, or else on the first line while that one is gone."""
        with suppress(NetworkError):
            if self._wanted_relay and self.network.line_at(self._wanted_relay):
                return self._wanted_relay
        return next(iter(self.terminals()), None)

    def terminals(self) -> list[Terminal]:
        lines = (element for element in self.network.elements if isinstance(element, Line))
        return [Terminal(line.name, bus) for line in lines for bus in line.buses]

    def place_relay(self, relay: Terminal) -> None:
        self._wanted_relay = relay
        self.changed.emit()

    def toggle(self, *names: str) -> None:
        """An outage is a question put to the network, so it does not count as an edit."""
        for kind in KINDS:
            for row in self.tables[kind]:
                if row.get("name") in names:
                    row["in_service"] = not row.get("in_service", True)
        self.reread(edited=False)

    def reread(self, edited: bool = True) -> None:
        self.modified |= edited
        try:
            self.network, self.problem = network_from_tables(self.tables), ""
        except NetworkError as error:
            self.problem = sentence(str(error))
        self.changed.emit()


def sentence(message: str) -> str:
    return message[:1].upper() + message[1:]


class NetworkFiles(QComboBox):
    """Chooses, opens and saves networks. Unsaved edits outlive a crash, as a draft."""

    source_changed = Signal()

    def __init__(self, owner: QWidget, document: NetworkDocument, banner: Banner) -> None:
        super().__init__()
        self._document, self._banner = document, banner
        self._draft = user_folder() / "network-draft.toml"
        self._drafted: Network | None = None
        self.setAccessibleName(self.tr("Network"))
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(12)
        titles = {
            "infeed-230kv": self.tr("Infeed example"),
            "nine-bus": self.tr("Nine-bus system"),
        }
        for name, path in shipped("networks").items():
            self.addItem(titles[name], str(path))
        self.setCurrentIndex(self.findData(str(shipped("networks")[DEFAULT_NETWORK])))
        self._shown = self.currentIndex()
        self.activated.connect(lambda: self.open(Path(self.currentData())))
        self.open_action = action(
            owner, self.tr("Open a network…"), self._ask, icon="folder-open-outline"
        )
        self.save_action = action(
            owner, self.tr("Save the network…"), self.save, icon="content-save-outline"
        )
        with suppress(FileError):
            document.start(load_network(self._draft), modified=True)
            self._note(self._draft, self.tr("Unsaved network"))
        document.changed.connect(self._keep_draft)
        document.changed.connect(self.update)

    @property
    def source(self) -> str:
        """A shipped network by its name, since the program may move. Any other by its path."""
        names = {str(path): name for name, path in shipped("networks").items()}
        return str(names.get(self.itemData(self._shown), self.itemData(self._shown)))

    def restore(self, state: StudyState) -> bool:
        """Return whether the network is the one that was left."""
        document = self._document
        if state.network != self.source and not document.modified:
            self.open(shipped("networks").get(state.network, Path(state.network)))
        if state.network != self.source and not document.modified:  # a draft has its edits
            return False
        out = document.network.out_of_service
        document.toggle(*set(out).symmetric_difference(state.out_of_service))
        if len(state.relay) == 2:
            document.place_relay(Terminal(*state.relay))
        return True

    def open(self, path: Path) -> None:
        self.setCurrentIndex(self._shown)
        with self._banner.errors():
            network = load_network(path)
            if self.may_discard():
                self._banner.clear()
                self._note(path, path.stem)
                self._document.start(network)

    def save(self) -> bool:
        document = self._document
        with self._banner.errors():
            if document.problem:
                raise MhoscopeError(self.tr("Correct this first. {0}").format(document.problem))
            name, filters = f"{self.currentText()}.toml", self.tr("Networks (*.toml)")
            if path := ask_save(self, self.tr("Save the network"), filters, name):
                self._write(path)
                self._forget_edits()
                self._note(path, path.stem)
                return True
        return False

    def may_discard(self) -> bool:
        if not self._document.modified:
            return True
        question = self.tr("The network has changes that are not saved.")
        answer = choose(self, self.tr("Network"), question, self.tr("Save"), self.tr("Discard"))
        if answer == 1:
            self._forget_edits()
        return answer == 1 or (answer == 0 and self.save())

    def initStyleOption(self, option: QStyleOptionComboBox) -> None:  # noqa: N802
        """A star marks unsaved edits, as in the window's title."""
        super().initStyleOption(option)
        option.currentText += "*" * self._document.modified

    def _ask(self) -> None:
        if path := ask_open(self, self.tr("Open a network"), self.tr("Networks (*.toml)")):
            self.open(path)

    def _note(self, path: Path, text: str) -> None:
        if self.findData(str(path)) < 0:
            self.addItem(text, str(path))
        self._shown = self.findData(str(path))
        self.setCurrentIndex(self._shown)
        self.source_changed.emit()

    def _write(self, path: Path) -> None:
        save_network(replace(self._document.network, relay=self._document.relay), path)

    def _keep_draft(self) -> None:
        if self._document.modified and self._document.network is not self._drafted:
            self._drafted = self._document.network
            with self._banner.errors():
                self._write(self._draft)

    def _forget_edits(self) -> None:
        self._document.modified = False
        self.update()
        if (index := self.findData(str(self._draft))) >= 0:
            self.removeItem(index)
        with suppress(OSError):
            self._draft.unlink()
