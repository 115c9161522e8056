"""What a relay's device held when it was last connected, kept in the user's own folder.

That is no revision: it would push aside settings that are saved and not yet sent.
"""

from contextlib import suppress
from datetime import UTC, datetime

from app.errors import MhoscopeError
from app.model.settings import RelaySettings
from app.project.history import History
from app.project.revision import Revision, format_revision, read_revision
from app.storage.atomic import write_text
from app.storage.folders import user_folder
from app.views.shell.recovery import edits_file


class LastSeen:
    def __init__(self, history: History) -> None:
        self._history = history
        self._file = user_folder() / "seen" / edits_file(history.folder).name

    def settings(self) -> RelaySettings | None:
        """As they were last seen, read or sent, whichever was the latest."""
        known = [self._history.last_on_device()]
        with suppress(MhoscopeError):  # there is none, or it is damaged
            known.append(read_revision(self._file))
        newest = max(filter(None, known), key=lambda revision: revision.time, default=None)
        return newest.settings if newest else None

    def note(self, held: RelaySettings) -> None:
        if (known := self.settings()) is None or known.values != held.values:
            seen = Revision(datetime.now(UTC), "", "read", held.family, held.values)
            with suppress(MhoscopeError):  # only a mark in the tree depends on it
                write_text(self._file, format_revision(seen))
