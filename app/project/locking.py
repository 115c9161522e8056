"""Taking turns with other windows and commands, on this computer or on a shared drive."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.errors import FileError
from app.project.names import within

LOCK_NAME = ".lock"
_WAIT_S = 5.0  # a save takes milliseconds


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system lets go of the lock if its holder dies."""
    from filelock import FileLock, Timeout  # slow to import, and opening a project needs none

    lock = FileLock(within(folder, LOCK_NAME), timeout=_WAIT_S)
    try:
        lock.acquire()
    except Timeout:
        raise FileError(folder, "is being saved by another window. Try again.") from None
    except (OSError, NotImplementedError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(folder, f"cannot be saved: {cause}.") from error
    try:
        yield
    finally:
        lock.release()
