"""Other line data and zones, tried on the open record. They belong to no relay and no file."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from app.analysis.analyze import Analysis
from app.analysis.basis import Basis, Origin
from app.declarations.schema import SettingError
from app.formats import entered
from app.formats.line_file import line_values
from app.model.line import degrees
from app.model.settings import OURS, RelaySettings
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.views.document import SettingsDocument

# Where zones start for a record that has none: the usual reaches, in lines, and delays.
_USUAL_ZONES = ((0.8, 0.0), (1.2, 0.3))


class WhatIf(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document = SettingsDocument(load_settings(), self)  # edits to it are the what-if
        self.line: RelaySettings | None = None  # as `line_data` makes it
        self.original: RelaySettings | None = None  # the settings that the record really has
        self._quiet = False
        self.start_from(None)
        self.document.changed.connect(self._edited)

    @property
    def settings(self) -> RelaySettings | None:
        return self.document.neutral if self.document.modified else None

    @property
    def active(self) -> bool:
        return self.line is not None or self.settings is not None

    def over(self, origin: Origin) -> Origin:
        return replace(origin, tried_line=self.line, tried_settings=self.settings)

    def start_from(self, settings: RelaySettings | None) -> None:
        """Take these as the record's own. That is no change to analyse again for."""
        self.original, self._quiet = settings, True
        self.document.start(settings or entered.derive({}))
        self._quiet = False

    def try_line(self, data: RelaySettings | None) -> None:
        if data != self.line:
            self.line = data
            self.changed.emit()

    def try_settings(self, settings: RelaySettings) -> None:
        self.document.replace(settings, self.tr("Try other settings"))

    def try_usual_zones(self, basis: Basis) -> None:
        if basis.line is None or (z1 := basis.line.z1) is None:
            return
        values: dict[str, object] = {}
        for number, (reach_pu, delay_s) in enumerate(_USUAL_ZONES, 1):
            zone = {"shape": "mho", "direction": "forward", "delay_s": delay_s}
            zone |= {"reach_ohm": round(reach_pu * abs(z1), 3), "angle_deg": round(degrees(z1), 1)}
            values |= {f"zone{number}.{key}": value for key, value in zone.items()}
        self.try_settings(entered.derive(values))

    def drop(self) -> None:
        self.line = None
        self.start_from(self.original)
        self.changed.emit()

    def _edited(self) -> None:
        if not self._quiet:
            self.changed.emit()


def for_our_relay(analysis: Analysis, held: Settings) -> RelaySettings | None:
    """`held`, changed to what a record is replayed with. None if that cannot be.

    Of another maker's settings only the zones and what is known of the line are taken, since the
    rest of the replay's are defaults.
    """
    replayed, basis = analysis.settings, analysis.basis
    if replayed is None or basis.settings is None:
        return None
    if basis.settings.family == OURS:
        return describe(replayed)
    ratings = basis.ratings
    known = line_values(basis.line or basis.settings.line, ratings.ct_ratio, ratings.vt_ratio)
    keys = {f"{section}.{name}" for section in ("system", "line") for name in known}
    keys |= {"distance.enabled", "system.frequency_hz"}
    taken = {k: v for k, v in replayed.values().items() if k in keys or k.startswith("zone")}
    try:
        return describe(held.edited(taken))
    except SettingError:
        return None
