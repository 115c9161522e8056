"""What the viewer asks of the engineer as a record opens."""

import math
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.analysis import wording
from app.analysis.summary import Summary
from app.project.pairing import Proposal, matches, propose
from app.views.records.opened import OpenRecord
from app.views.records.result import Result, unnamed_ends
from app.views.tasks import run_task
from app.views.widgets.feedback import Banner
from app.views.workspace import Workspace

_ONE_TIME_S = 5  # between two clocks' times of one inception, less their zones
_SAME_CURRENT = 0.1  # two recorders of one end agree more closely than this


def are_two_ends(one: Summary, other: Summary) -> bool:
    """Whether they show a fault at one time, and from different places."""
    if not (one.start and other.start and one.current_a and other.current_a):
        return False
    first, second = (
        [
            (
                (start.replace(tzinfo=None) - datetime.min).total_seconds()
                + (each.inception_s or 0),
                each.path,
            )
        ]
        for start, each in ((one.start, one), (other.start, other))
    )
    is_same_end = math.isclose(one.current_a, other.current_a, rel_tol=_SAME_CURRENT)
    return not is_same_end and any(abs(m.apart_s) <= _ONE_TIME_S for m in matches(first, second))


class Prompts(QObject):
    """One question at a time, in a banner of its own."""

    def __init__(
        self,
        workspace: Workspace,
        opened: OpenRecord,
        check_channels: Callable[[], object],
        edit_line: Callable[[], object],
    ) -> None:
        super().__init__(opened)
        self._workspace, self._opened = workspace, opened
        self._check_channels, self._edit_line = check_channels, edit_line
        self.banner = Banner()
        self._asked = ("", "")  # which end it is of, and what its line lacks
        opened.opened.connect(self.banner.clear)
        opened.analyzed.connect(self._ask)

    def _ask(self, first: bool) -> None:
        source, project = self._opened.source, self._workspace.project
        if source is None or (result := self._opened.result) is None:
            return
        records = [end.prepared.record for end in result.ends]
        occasion = self._opened.occasion
        doubt = occasion.doubt(source.origin, records)
        lack = self._lack(result) if occasion.name else ""
        before, self._asked = self._asked, (doubt, lack)
        if not first and before == self._asked:
            return
        self.banner.tell(doubt, "warning")
        if lack and not doubt:
            self.banner.tell(lack, remedy=(self.tr("Enter the line's data…"), self._edit_line))
        if doubts := source.prepared.assignment.doubts:
            text = self.tr("Are these the right channels? {0}").format(" ".join(doubts))
            self.banner.tell(text, "warning", (self.tr("Check them"), self._check_channels))
        elif project and source.origin.line and not occasion.name:
            folder = project.folder
            run_task(self, lambda _: propose(folder), self._propose, self.banner.error)

    def _lack(self, result: Result) -> str:
        """What an event's report still needs."""
        analysis = result.analysis
        if analysis.location and analysis.location.km is None:
            return self.tr("Give the line's length to have the place as a distance.")
        if analysis.location and result.name in unnamed_ends():
            return self.tr("The records do not name the line's two ends. Name them for the report.")
        if analysis.where == wording.NO_LINE:
            return self.tr(
                "To locate the fault, enter the line's length and impedances, "
                "or drop a settings file of the line here."
            )
        return ""

    def _propose(self, proposals: list[Proposal]) -> None:
        source, project = self._opened.source, self._workspace.project
        if source is None or project is None:
            return
        for each in proposals:
            paths = [project.folder.path / path for path in each.event.records]
            if source.home in paths:
                near, far = paths if paths[0] == source.home else paths[::-1]
                relay = project.folder.relay_of(far)
                text = self.tr("{relay}, at the line's other end, has a record too. {reason}")
                text = text.format(relay=relay.name if relay else far.name, reason=each.reason)
                remedy = self.tr("Show both ends"), partial(self._confirm, [near, far])
                self.banner.tell(text, remedy=remedy)
                return

    def _confirm(self, paths: list[Path]) -> None:
        self.banner.clear()
        self._workspace.event_wanted.emit(paths)
