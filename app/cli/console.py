"""Standard streams that behave alike in a terminal, in a pipe and in a program with no console."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO, cast

from app.errors import MhoscopeError

# Windows reports a write to a closed pipe as an invalid argument.
_CLOSED = (errno.EPIPE, errno.EINVAL)


class ReaderGoneError(Exception):
    """Whatever read standard output has closed it, as `head` and `more` do."""


def prepare_streams() -> None:
    """A pipe or a file gets UTF-8, since the code page that Windows would choose has no Ω or ∠."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # a windowed program has none
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: PTH123, SIM115
        elif isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def is_terminal(stream: TextIO | None) -> bool:
    """Whether somebody could be there to answer."""
    if stream is None or not stream.isatty():
        return False
    if sys.platform == "win32":  # where NUL, as a scheduled task is given, passes for a terminal
        import ctypes
        import msvcrt

        with suppress(OSError):
            handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
            mode = ctypes.byref(ctypes.c_ulong())
            return bool(ctypes.windll.kernel32.GetConsoleMode(handle, mode))
    return True


@contextmanager
def checked_output() -> Iterator[None]:
    """Printing raises `ReaderGoneError` or `MhoscopeError`, and is complete on leaving."""
    output = _CheckedOutput(sys.stdout)
    with redirect_stdout(cast(TextIO, output)):
        try:
            yield
        finally:
            output.flush()


class _CheckedOutput:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._checked():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._checked():
            self._stream.flush()

    @contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # What is still buffered must go somewhere, or Python complains as it exits.
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if error.errno in _CLOSED:
                raise ReaderGoneError from error
            raise MhoscopeError(f"The output cannot be written: {error.strerror}.") from error
