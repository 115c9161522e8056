"""The records in a zip that a relay has handed over."""

import tempfile
from pathlib import Path

from app.device.errors import NoRecordError
from app.device.iec61850.walking import ZIPS, records_among
from app.errors import FileError
from app.formats.limits import MAX_EXPANDED_BYTES
from app.formats.source import Source, open_archive
from app.protocol.mms.files import File

Files = dict[str, bytes]  # one record's, by their endings, with the one that opens it first


def is_zip(files: Files) -> bool:
    return next(iter(files)) in ZIPS


def unzip(name: str, files: Files) -> dict[str, Files]:
    """Each record by its path in the zip, with no ending. It may itself be a zip."""
    ((ending, data),) = files.items()
    name += ending
    try:
        with tempfile.TemporaryDirectory(prefix="mhoscope-") as folder:
            (path := Path(folder, "record.zip")).write_bytes(data)
            with open_archive(path) as archive:
                sources = {
                    info.filename.replace("\\", "/"): Source(member, archive=archive)
                    for member, info in archive.members.items()
                }
                inside = records_among((each, File(each, 0, None)) for each in sources)
                found = {
                    record.path: {
                        end: sources[file.name].read(MAX_EXPANDED_BYTES)
                        for end, file in record.files
                    }
                    for record in inside
                }
    except FileError as error:
        raise FileError(name, error.cause) from error
    except OSError as error:
        raise FileError(name, f"cannot be unpacked: {error.strerror or error}.") from error
    if not found:
        raise NoRecordError(f"{name} is a zip with no record in it.")
    return found


def unzip_member(name: str, files: Files) -> Files:
    """A record out of a zip may be zipped again, as a .zic is, but no deeper."""
    if not is_zip(files):
        return files
    first, *others = unzip(name, files).values()
    if others or is_zip(first):
        raise FileError(name, "is a zip in a zip, and holds more than one record or a third zip.")
    return first
