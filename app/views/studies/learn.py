"""The studies that teach how relays and machines behave. No daily job needs them."""

from collections.abc import Callable
from functools import cached_property

from PySide6.QtWidgets import QWidget

from app.grid.network.model import Network
from app.views.studies.filters import FilterComparison
from app.views.swing.calculator import BlinderCalculator
from app.views.swing.stability import StabilityStudy
from app.views.widgets.basics import ElidedLabel, Switch, column, row
from app.views.widgets.pages import LazyStack
from app.views.workspace import Workspace

_TOPICS = ("filters", "stability")


class Learn(QWidget):
    def __init__(self, workspace: Workspace, own_network: Callable[[], Network]) -> None:
        """`own_network` gives the network that the engineer has open."""
        super().__init__()
        self._workspace, self._own_network = workspace, own_network
        self.topic = Switch(self.tr("Filter comparison"), self.tr("Critical clearing"))
        self._about = ElidedLabel(kind="muted")
        makers = (lambda: FilterComparison(workspace), self._make_stability)
        self.stack = LazyStack(dict(zip(_TOPICS, makers, strict=True)))
        self.setLayout(column(row(self.topic, self._about, None), self.stack))
        self.topic.changed.connect(self._show_topic)
        self._show_topic(0)

    @cached_property
    def calculator(self) -> BlinderCalculator:
        return BlinderCalculator(self, self._workspace.document, self._workspace.display)

    def _show_topic(self, index: int) -> None:
        abouts = (
            self.tr("How soon, and how well, each filter measures a fault on this line."),
            self.tr("How long a fault the machines survive, and where their swings cross."),
        )
        self._about.show_text(abouts[index])
        self.stack.select(_TOPICS[index])

    def _make_stability(self) -> StabilityStudy:
        stability = StabilityStudy(self._own_network)
        stability.centre.total_chosen.connect(self._use_total)
        return stability

    def _use_total(self, ohm: float) -> None:
        self.calculator.use_total(ohm)
