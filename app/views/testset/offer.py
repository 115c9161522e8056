"""Offering the settings that a scenario is meant for."""

from functools import partial

from PySide6.QtCore import QObject

from app.declarations.system import DEFAULT_PRESET
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.simulator.controls import TestSetControls
from app.views.presets import preset_title
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace


class SettingsOffer(QObject):
    """A scenario shows little to a relay that is set for another voltage or purpose."""

    def __init__(self, workspace: Workspace, banner: Banner) -> None:
        super().__init__(banner)
        self._workspace, self._banner = workspace, banner
        self._awaited: Settings | None = None

    def make(self, test_set: TestSetControls) -> None:
        name, held = test_set.scenario.preset, test_set.settings
        preset, title = load_settings(name), preset_title(name)
        self._awaited = None
        if name == DEFAULT_PRESET:
            suits = held.distance.enabled
        elif preset.pilot.enabled:
            suits = held.pilot.enabled
        else:
            suits = (held.system, held.line) == (preset.system, preset.line)
        if self._workspace.ours and not suits:
            text = self.tr("This scenario is meant for the settings “{0}”.").format(title)
            send = partial(self._send, preset, title)
            self._banner.tell(text, remedy=(self.tr("Load and send them"), send))

    def follow(self, test_set: TestSetControls) -> None:
        """The scenario starts again once the relay has the settings."""
        if self._awaited is not None and self._awaited == test_set.settings:
            self._awaited = None
            test_set.restart()

    def _send(self, preset: Settings, title: str) -> None:
        self._banner.clear()
        self._awaited = preset
        self._workspace.document.replace(preset, self.tr("Load “{0}”").format(title))
        self._workspace.send_wanted.emit()
