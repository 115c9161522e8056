"""A record from the files that a device handed over, which it then carries unchanged."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from app.errors import FileError
from app.formats.files import read_record
from app.model.record import Record


def read_originals(name: str, files: Mapping[str, bytes]) -> Record:
    """`files` are by their endings, such as ".cfg", with the one that opens the record first.

    `name` is for messages alone, so nothing that a device says becomes part of a path.
    """
    files = {ending.lower(): data for ending, data in files.items()}
    if not files or not all(end[:1] == "." and end[1:].isalnum() for end in files):
        raise FileError(name, "is not a kind of record that Mhoscope reads.")
    try:
        with tempfile.TemporaryDirectory(prefix="mhoscope-") as folder:
            paths = [Path(folder, f"record{ending}") for ending in files]
            for path, data in zip(paths, files.values(), strict=True):
                path.write_bytes(data)
            return replace(read_record(paths[0]), read_from=(), originals=files)
    except FileError as error:
        raise FileError(name, error.cause, error.line) from error
    except OSError as error:
        raise FileError(name, f"cannot be unpacked: {error.strerror or error}.") from error
