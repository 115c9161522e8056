"""One writer at a time for a name, among threads and processes.

The lock is a hidden file beside the one it guards. The system frees it if its holder is killed, and
it is deleted after use, so that none is left in the engineer's folders.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.errors import FileError

PATIENCE_S = 30.0
_POLL_S = 0.01


@contextmanager
def held(path: Path) -> Iterator[None]:
    lock = path.with_name(f".{path.name}.lock")
    deadline = time.monotonic() + PATIENCE_S
    try:
        lock.parent.mkdir(parents=True, exist_ok=True)
        while (handle := _take(lock)) is None:
            if time.monotonic() > deadline:
                raise FileError(path, "is being saved by another program. Try again later.")
            time.sleep(_POLL_S)
    except OSError as error:
        raise FileError(path, f"cannot be saved: {error.strerror or error}.") from error
    try:
        yield
    finally:
        if sys.platform != "win32":
            with suppress(OSError):
                lock.unlink()
        os.close(handle)


if sys.platform == "win32":

    def _take(lock: Path) -> int | None:
        """Windows deletes a temporary file as its last handle closes."""
        for last_try in (False, False, True):
            try:
                return os.open(lock, os.O_CREAT | os.O_EXCL | os.O_RDWR | os.O_TEMPORARY)
            except FileExistsError:
                return None
            except PermissionError:  # also while the last holder's file is being deleted
                if last_try:
                    raise
                time.sleep(5 * _POLL_S)
        return None

else:
    import fcntl

    def _take(lock: Path) -> int | None:
        handle = os.open(lock, os.O_CREAT | os.O_RDWR, 0o666)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have deleted this very file since it was opened.
            if os.path.samestat(os.fstat(handle), lock.stat()):
                return handle
        except OSError as error:
            if error.errno in (errno.ENOLCK, errno.ENOTSUP):
                return handle  # a file system without locks must still take a save
        os.close(handle)
        return None
