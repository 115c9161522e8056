"""How large a record may be. Anything past these is refused before it is read."""

from pathlib import Path

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError

MIB = 2**20
MAX_SAMPLES = 50_000_000
MAX_CHANNELS = 10_000
MAX_DATA_BYTES = 1024 * MIB
MAX_HEADER_BYTES = 8 * MIB
MAX_LINE_CHARACTERS = MIB
MAX_EXPANDED_BYTES = 256 * MIB  # all that is in a zip, or in a compressed MATLAB file
MAX_ZIP_MEMBERS = 10_000
MAX_DURATION_S = 1e8
MAX_RATE_HZ = 1e12
MAX_VALUE = 1e30  # beyond it lie the marks for no value, such as 9.9e37, and squares overflow


def check_size(path: Path, samples: int = 0, channels: int = 0, line: int | None = None) -> None:
    for count, limit, what in (
        (samples, MAX_SAMPLES, "samples"),
        (channels, MAX_CHANNELS, "channels"),
    ):
        if count > limit:
            raise FileError(path, f"claims {count:,} {what}, and the limit is {limit:,}.", line)


def in_range(values: Floats) -> Floats:
    """The values, with NaN for any that is too large to be a sample."""
    return np.where(np.abs(values) <= MAX_VALUE, values, np.nan)
