"""The ways in which a link fails. A device that answers "no" raises plain `MhoscopeError`."""

from app.errors import MhoscopeError


class LinkError(MhoscopeError):
    """No valid reply came. The session marks the link as lost, and tries it again."""


class SilenceError(LinkError):
    """Not one byte came."""


class PortError(LinkError):
    """The port itself failed, and has to be opened again."""


class NoRecordError(MhoscopeError):
    """What was listed as a record proves to be something else, and can be passed over."""


class LoginError(MhoscopeError):
    """A password is needed, or was refused. Nothing more is tried until the engineer gives one."""
