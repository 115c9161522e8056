"""Names and paths that are safe on every file system, and stay within the project."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Container
from itertools import count
from pathlib import Path, PurePosixPath

from app.errors import FileError

_SLUG_LENGTH = 32  # Windows allows a whole path 260 characters
_FOLDER = re.compile(r"\w[\w -]{0,63}(?<! )")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def folder_for(name: str, taken: Container[str] = ()) -> str:
    """A relay's folder: its name in plain letters, and a digest of the exact name.

    The digest keeps "Oak" from "OAK", and "CON" from Windows' console. `taken` is in lower case.
    """
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    slug = re.sub(r"[^A-Za-z0-9]+", "-", letters)[:_SLUG_LENGTH].strip("-") or "relay"
    seeds = (f"{unicodedata.normalize('NFC', name)}\n{attempt}" for attempt in count())
    folders = (f"{slug}-{hashlib.sha256(seed.encode()).hexdigest()[:6]}" for seed in seeds)
    return next(folder for folder in folders if folder.lower() not in taken)


def is_folder_name(text: str) -> bool:
    return bool(_FOLDER.fullmatch(text)) and not _RESERVED.fullmatch(text)


def relative_path(text: str) -> Path | None:
    """A path written with either slash, or None if it could lead out of its folder anywhere."""
    path = PurePosixPath(text.replace("\\", "/"))
    # Windows drops a name's trailing dots and spaces, so ".. " climbs too.
    climbs = any(not part.strip(". ") for part in path.parts)
    if not path.parts or path.is_absolute() or climbs or ":" in text or "\0" in text:
        return None
    return Path(path)


def within(root: Path, relative: Path | str) -> Path:
    """The whole path, unless a link on the way leads out of `root`."""
    path = root / relative
    if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(root)):
        raise FileError(path, "leads out of the project. Put the files themselves there.")
    return path
