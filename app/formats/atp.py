"""ATP's .pl4 plot files, in the C-like binary form that ATPDraw asks for (NEWPL4 = 2).

After 80 bytes of header, each variable has 16: a type and two node names. Rows of float32 follow,
time first. The header gives the offsets of the first row and of the end, counting from 1.
"""

import struct
from dataclasses import replace

import numpy as np

from app.errors import FileError
from app.formats.columns import Column, record_from_columns
from app.formats.limits import MAX_DATA_BYTES, check_size
from app.formats.source import Source
from app.model.record import Record

_HEADER_BYTES = 80
_NAME_BYTES = 16
_UNITS = {"4": "V", "8": "V", "9": "A"}  # node voltage, branch voltage, branch current


def read_pl4(source: Source) -> Record:
    data = source.read(MAX_DATA_BYTES)
    names, start, end = struct.unpack_from("<3I", data[:60].ljust(60, b"\0"), 48)
    count = names // 2
    names_end = _HEADER_BYTES + count * _NAME_BYTES
    entries = [
        data[at : at + _NAME_BYTES].decode("latin-1")
        for at in range(_HEADER_BYTES, min(names_end, len(data), 2**20), _NAME_BYTES)
    ]
    if not count or names_end > len(data) or not all(e[:4].strip().isdigit() for e in entries):
        raise FileError(
            source.path, "is not a C-like .pl4, or is cut short. Run ATP with NEWPL4 = 2."
        )
    check_size(source.path, channels=count)
    row_bytes = 4 * (count + 1)
    stop = min(end - 1, len(data)) if end > names_end else len(data)
    if not names_end < start <= stop:
        start = names_end + _padding(data[names_end:stop], row_bytes) + 1
    rows = (stop - start + 1) // row_bytes
    values = np.frombuffer(data, "<f4", rows * (count + 1), start - 1).reshape(rows, count + 1)
    if rows and values[-1, 0] == -9999:  # ATP's end mark
        values = values[:-1]
    columns = [_column(entry, v) for entry, v in zip(entries, values.T[1:], strict=True)]
    record = record_from_columns(source.path, values[:, 0], columns, "ATP PL4")
    if end - 1 > len(data):
        return replace(record, warnings=("The file is shorter than its header says.",))
    return record


def _padding(body: bytes, row_bytes: int) -> int:
    """How far the rows are from the names, where the header does not say: they end the file."""
    padding = len(body) % row_bytes
    while not body[padding : padding + row_bytes + 4].strip(b"\0") and padding < 4096:
        padding += row_bytes
    return min(padding, len(body))


def _column(entry: str, values: np.ndarray) -> Column:
    nodes = [node for part in (entry[4:10], entry[10:]) if (node := part.strip(" \0"))]
    return Column("-".join(nodes), _UNITS.get(entry[:4].strip(), ""), values)
