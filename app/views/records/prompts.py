"""What the viewer asks of the engineer as a record opens."""

import math
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.analysis.summary import Summary
from app.project.pairing import Pair, apart_s, proposed_pairs
from app.views.records.opened import OpenRecord
from app.views.tasks import run_task
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace

_SAME_CURRENT = 0.1  # two recorders of one end agree more closely than this


def are_two_ends(one: Summary, other: Summary) -> bool:
    """Whether they show a fault at one time, and from different places."""
    if not (one.start and other.start and one.current_a and other.current_a):
        return False
    first, second = (
        start + timedelta(seconds=at_s or 0)
        for start, at_s in ((one.start, one.inception_s), (other.start, other.inception_s))
    )
    is_same_end = math.isclose(one.current_a, other.current_a, rel_tol=_SAME_CURRENT)
    return apart_s(first, second) is not None and not is_same_end


class Prompts(QObject):
    """One question at a time, in a banner of its own."""

    def __init__(
        self, workspace: Workspace, opened: OpenRecord, check_channels: Callable[[], object]
    ) -> None:
        super().__init__(opened)
        self._workspace, self._opened, self._check_channels = workspace, opened, check_channels
        self.banner = Banner()
        opened.opened.connect(self.banner.clear)
        opened.analyzed.connect(self._ask)

    def _ask(self, first: bool) -> None:
        source, project = self._opened.source, self._workspace.project
        if not first or source is None:
            return
        if doubts := source.prepared.assignment.doubts:
            text = self.tr("Are these the right channels? {0}").format(" ".join(doubts))
            self.banner.tell(text, "warning", (self.tr("Check them"), self._check_channels))
        elif project and source.origin.relay and source.home and not self._opened.occasion.name:
            work = partial(proposed_pairs, project.folder, source.home)
            run_task(self, lambda _: work(), self._propose, self.banner.error)

    def _propose(self, pairs: list[Pair]) -> None:
        source, project = self._opened.source, self._workspace.project
        pair = next((each for each in pairs if source and source.home in each.records), None)
        if pair is None or source is None or project is None:
            return
        near, far = sorted(pair.records, key=lambda path: path != source.home)
        relay = project.folder.relay_of(far)
        text = self.tr("{relay}, at the line's other end, has a record of about the same time.")
        remedy = self.tr("Show both ends"), partial(self._confirm, [near, far])
        self.banner.tell(text.format(relay=relay.name if relay else far.name), remedy=remedy)

    def _confirm(self, paths: list[Path]) -> None:
        self.banner.clear()
        self._workspace.event_wanted.emit(paths)
