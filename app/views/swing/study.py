"""The power-swing studies: blinder settings, critical clearing time and the electrical centre."""

from collections.abc import Callable

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from app.grid.network.model import Network
from app.views.swing.calculator import BlinderCalculator
from app.views.swing.stability import StabilityStudy
from app.views.widgets.basics import column, splitter
from app.views.widgets.pages import Deferred
from app.views.workspace import Workspace


class SwingStudy(QWidget):
    def __init__(
        self, workspace: Workspace, own_network: Callable[[], Network], use_total: QAction
    ) -> None:
        """`own_network` gives the network that the engineer has open."""
        super().__init__()
        self._own_network, self._use_total = own_network, use_total
        self.calculator = BlinderCalculator(workspace)
        self.stability = Deferred(self._make_stability)
        self.setLayout(column(splitter("swing-study", (self.calculator, 1), (self.stability, 1))))

    def _make_stability(self) -> StabilityStudy:
        stability = StabilityStudy(self._own_network, self._use_total)
        stability.centre.total_chosen.connect(self.calculator.use_total)
        return stability
