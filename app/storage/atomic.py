"""Saving a file whole or not at all."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from app.errors import FileError
from app.storage.guard import check_output, check_replacement, head_of

# A virus scanner or an indexer lets go of a new file within about a second.
RETRY_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


@contextmanager
def atomic_file(path: Path, guarded: bool = True) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` only once it is complete and on the disk.

    It replaces only what `guard` allows, unless the name is one of our own hidden ones.
    """
    check_output(path)
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            if guarded:
                check_replacement(path, head_of(partial))
            shutil.copymode(target, partial)
        rename(partial, target, path)
    except OSError as error:
        raise FileError(path, f"cannot be saved: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def rename(here: Path, there: Path, name: Path) -> None:
    """Wait briefly for a program that holds either file. An error speaks of `name`."""
    for pause_s in (*RETRY_PAUSES_S, None):
        try:
            here.replace(there)
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise FileError(name, f"cannot be saved: {error.strerror or error}.") from error
            if pause_s is None:
                raise FileError(
                    name,
                    "cannot be saved, as another program holds it. Close it in Excel or any "
                    "viewer, or wait for the virus scanner, and try again.",
                ) from error
            time.sleep(pause_s)
        else:
            return


def write_bytes(path: Path, data: bytes) -> None:
    with atomic_file(path) as file:
        file.write(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())
