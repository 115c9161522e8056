"""Reading a RIO file, in either dialect."""

from pathlib import Path

from app.errors import FileError
from app.formats.rio.blocks import RioError, parse
from app.formats.rio.values import flatten
from app.formats.rio.zones import Device, derive
from app.model.settings import RelaySettings
from app.storage.text import decode, read_bytes

MAX_BYTES = 2**20


def read_rio(path: str | Path) -> RelaySettings:
    """If its ohms are secondary and it gives no ratios, it has no zones until they are supplied."""
    try:
        root = parse(decode(read_bytes(Path(path), MAX_BYTES)).text)
        device = Device(root)  # while its rows still have their line numbers
    except RioError as error:
        raise FileError(path, str(error), error.line) from error
    if not device.drawn:
        raise FileError(path, " ".join(["has no active distance zone.", *device.warnings[:3]]))
    return derive(flatten(root))
