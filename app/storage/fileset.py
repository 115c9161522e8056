"""Saving files that belong together, so that no mixture of old and new can pass for whole.

The first file is the key, without which the rest mean nothing. All are written under hidden names,
the key last, and from then on the save counts as made. Then they change places with the old ones:
the old key leaves first, and the new one arrives last. If the program is killed during that,
`finish_save` completes it. A lock on the key lets only one save of these files run at a time.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from app.errors import FileError
from app.storage.atomic import atomic_file, rename
from app.storage.guard import check_output
from app.storage.lock import held

STAGED_SUFFIX = ".new"


def save_together(
    writers: Mapping[Path, Callable[[BinaryIO], object]], check: Callable[[], None] = lambda: None
) -> None:
    """`check` may refuse the save. It sees the present files while no other save changes them."""
    key, *others = paths = list(writers)
    with held(key):
        if _staged(key).exists():
            _change_places(paths)
        for path in paths:
            check_output(path)
        check()
        try:
            for path in (*others, key):
                _stage(path, writers[path])
            _change_places(paths)
        except Exception:
            for path in paths:
                with suppress(OSError):
                    _staged(path).unlink()
            raise


def finish_save(paths: Sequence[Path]) -> None:
    """Complete a save of these files that was made but cut short, or wait for one under way."""
    staged_key = _staged(paths[0])
    if os.path.isfile(staged_key):  # noqa: PTH113 (never raises)
        with held(paths[0]):
            if staged_key.exists():
                _change_places(paths)


def version(key: Path) -> tuple[int, int] | None:
    """What differs after each save of these files. None if there are none."""
    try:
        status = key.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_mtime_ns


def _stage(path: Path, write: Callable[[BinaryIO], object]) -> None:
    try:
        with atomic_file(_staged(path), guarded=False) as file:
            write(file)
    except FileError as error:
        raise FileError(path, error.cause) from error


def _change_places(paths: Sequence[Path]) -> None:
    waiting = [path for path in paths if _staged(path).exists()]
    moves = [(path, _retired(path)) for path in waiting if path.exists()]
    moves += [(_staged(path), path) for path in reversed(waiting)]
    for count, (here, there) in enumerate(moves):
        try:
            rename(here, there, here if here in paths else there)
        except FileError:
            with suppress(OSError):
                for origin, moved in reversed(moves[:count]):
                    moved.replace(origin)
            raise
    for path in paths:
        with suppress(OSError):
            _retired(path).unlink()


def _staged(path: Path) -> Path:
    return path.parent / f".{path.name}{STAGED_SUFFIX}"


def _retired(path: Path) -> Path:
    return path.parent / f".{path.name}.old"
