"""The ways in which an exchange fails."""

from collections.abc import Iterator
from contextlib import contextmanager

from open61850.mms.errors import MmsError

from app.errors import MhoscopeError


class MalformedError(MhoscopeError):
    """The bytes are not MMS, or are past a limit. Nothing after them can be trusted."""


class RefusedError(MhoscopeError):
    """The other side understood, and said no. The text is a phrase, such as "access is denied"."""


class PasswordError(RefusedError):
    """An association was refused for its password, or for no stated reason."""


@contextmanager
def decoding() -> Iterator[None]:
    """The library meets bad bytes with whichever error comes first."""
    try:
        yield
    except (MmsError, ValueError, LookupError, ArithmeticError, RecursionError) as error:
        raise MalformedError(f"a message cannot be decoded ({error!s:.80})") from error
