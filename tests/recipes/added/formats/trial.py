"""A .trl file: rows of float32, each the time and then the three voltages and currents."""

import numpy as np

from app.dsp.signals import CHANNELS
from app.errors import FileError
from app.formats.columns import Column, record_from_columns
from app.formats.limits import MAX_DATA_BYTES

_WIDTH = 7


def read_trial(source):
    data = source.read(MAX_DATA_BYTES)
    if len(data) % (4 * _WIDTH):
        raise FileError(source.path, "ends in the middle of a row.")
    time_s, *rows = np.frombuffer(data, "<f4").reshape(-1, _WIDTH).T
    columns = list(map(Column, CHANNELS, "VVVAAA", rows))
    return record_from_columns(source.path, time_s, columns, "Trial")
