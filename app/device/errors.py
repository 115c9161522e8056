"""The ways in which a link fails. A device that answers "no" raises plain `MhoscopeError`."""

from app.device.state import RecordEntry
from app.errors import MhoscopeError


class LinkError(MhoscopeError):
    """No valid reply came. The session marks the link as lost, and tries it again."""


class SilenceError(LinkError):
    """Not one byte came."""


class PortError(LinkError):
    """The port itself failed, and has to be opened again."""


class NoRecordError(MhoscopeError):
    """What was listed as a record proves to be something else, and can be passed over."""


class SeveralRecordsError(MhoscopeError):
    """What was listed as one record proves to hold several, which are now listed in its place."""

    def __init__(self, message: str, entries: tuple[RecordEntry, ...] = ()) -> None:
        super().__init__(message)
        self.entries = entries


class LoginError(MhoscopeError):
    """A password is needed, or was refused. Nothing more is tried until the engineer gives one."""
