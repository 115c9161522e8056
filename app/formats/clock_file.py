"""The offset from UTC of a device's clock, kept beside files of its own that do not give it."""

import os
from datetime import timedelta
from pathlib import Path

from app.errors import FileError
from app.formats.comtrade.dates import format_time_code, parse_time_code
from app.storage.toml import FORMAT, check_keys, read_toml

SUFFIX = ".clock.toml"


def format_clock(offset: timedelta) -> bytes:
    return f'format = {FORMAT}\ntime_code = "{format_time_code(offset)}"\n'.encode()


def read_clock(record: Path) -> timedelta | None:
    path = record.parent / (record.stem + SUFFIX)
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return None
    table = read_toml(path)
    check_keys(table, ["time_code"], path)
    if (offset := parse_time_code(str(table.get("time_code")))) is None:
        raise FileError(path, 'needs a time_code, such as "+9" or "-5h30".')
    return offset
