"""With no voltage there is no direction or reach, so current alone decides."""

import numpy as np

from app.protection.element import OVERCURRENT, Decisions, Measured
from app.protection.elements.backup.settings import BackupSettings
from app.protection.timing import DefiniteTime


class BackupOvercurrent:
    def __init__(self, settings: BackupSettings) -> None:
        self._settings = settings
        self._timer = DefiniteTime(settings)

    def apply(self, settings: BackupSettings) -> None:
        self._settings = settings

    def reset(self) -> None:
        """Nothing here is latched."""

    def process(self, measured: Measured, decisions: Decisions) -> None:
        table = self._settings.backup_overcurrent
        beyond = measured.dft_magnitudes[3:].max(axis=0) > table.pickup_a
        beyond |= 3 * np.abs(measured.i_sequence[0]) > table.ground_pickup_a
        beyond &= measured.valid & decisions.status.get("LOP", np.False_)
        beyond &= ~decisions.blocked.get(OVERCURRENT, np.False_)
        self._timer(beyond, table.delay_s).report("50LOP", decisions)
