"""The data file, decoded a block at a time, so that it is never held beside its values."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.comtrade.config import BINARY_TYPES, Config
from app.formats.limits import check_size
from app.formats.numbers import NumberRows
from app.formats.source import Source
from app.storage.table import parse_table

NO_STAMP = 0xFFFFFFFF
# From this length on, 16-bit counts are held as float32, which still has eight bits to spare.
LONG_RECORD = 2**18

_BLOCK_BYTES = 2**18  # stays in the cache while each channel is picked out of it
_PADDING = b"\x1a\0\r\n \xff"


@dataclass
class Data:
    numbers: NDArray[Any]
    stamps: NDArray[Any]  # NO_STAMP where there is none
    analog: Floats  # a row for each channel, scaled
    words: NDArray[np.uint16]  # a row for each 16 status channels
    warnings: list[str] = field(default_factory=list)


def row_type(data_type: str, analog: int, words: int, order: str = "<") -> np.dtype[Any]:
    return np.dtype(
        [
            ("number", f"{order}u4"),
            ("stamp", f"{order}u4"),
            ("analog", order + BINARY_TYPES[data_type], (analog,)),
            ("words", f"{order}u2", (words,)),
        ]
    )


def read_binary(source: Source, config: Config, offset: int = 0, size: int | None = None) -> Data:
    with source.open() as file:
        size = min(source.size - offset, source.size if size is None else size)
        file.seek(offset)
        row, warnings = _layout(source, config, file.read(min(size, _BLOCK_BYTES)), size)
        count, spare = divmod(size, row.itemsize)
        check_size(source.path, count)
        kind = row["analog"].base
        narrow = count >= LONG_RECORD and (kind.itemsize == 2 or kind.kind == "f")
        data = Data(
            np.empty(count, np.uint32),
            np.empty(count, np.uint32),
            np.empty((len(config.analog), count), np.float32 if narrow else np.float64),
            np.empty((config.words, count), np.uint16),
            warnings,
        )
        file.seek(offset)
        step = max(64, _BLOCK_BYTES // row.itemsize)
        a, b = _scaling(config)
        for first in range(0, count, step):
            source.progress.report(first, count)
            span = slice(first, min(first + step, count))
            raw = file.read((span.stop - first) * row.itemsize)
            if len(raw) < (span.stop - first) * row.itemsize:
                raise FileError(source.path, "ends before its stated size. Copy it again.")
            _decode(np.frombuffer(raw, row), a, b, data, span)
        if file.read(spare).strip(_PADDING):
            warnings.append("The data file ends in the middle of a sample, which is left out.")
    return data


def _scaling(config: Config) -> tuple[Floats, Floats]:
    pairs = np.array([(line.a, line.b) for line in config.analog]).reshape(-1, 2)
    return pairs[:, :1], pairs[:, 1:]


def _decode(rows: NDArray[Any], a: Floats, b: Floats, data: Data, span: slice) -> None:
    data.numbers[span], data.stamps[span] = rows["number"], rows["stamp"]
    data.words[:, span] = rows["words"].T
    counts = np.ascontiguousarray(rows["analog"].T)
    values = data.analog[:, span]
    with np.errstate(all="ignore"):
        values[:] = counts * a + b if b.any() else counts * a
    if counts.dtype.kind == "f":
        # The standard's marker is the most negative number.
        values[~(np.abs(counts) < 3.4e38)] = np.nan
    elif counts.size and counts.min() == (marker := np.iinfo(counts.dtype).min):
        values[counts == marker] = np.nan


def _layout(
    source: Source, config: Config, head: bytes, size: int
) -> tuple[np.dtype[Any], list[str]]:
    """The row under which the sample numbers count up. Under any other, values would be noise."""
    shape = len(config.analog), config.words
    declared = row_type(config.data_type, *shape)
    if size < 3 * declared.itemsize or _counts_up(head, declared):
        return declared, []
    if _counts_up(head, swapped := row_type(config.data_type, *shape, order=">")):
        return swapped, ["The data file is big-endian, against the standard."]
    if size == config.samples * declared.itemsize:
        return declared, ["The sample numbers in the data file do not count up."]
    raise FileError(
        source.path,
        f"is not in rows of {declared.itemsize} bytes, as {shape[0]} analog and "
        f"{len(config.status)} status channels of {config.data_type} would be. "
        "Check that it belongs with this configuration file.",
    )


def _counts_up(head: bytes, row: np.dtype[Any]) -> bool:
    numbers = np.frombuffer(head, row, len(head) // row.itemsize)["number"][:64]
    return bool(np.mean(np.diff(numbers) == 1) >= 0.5)


def read_ascii(source: Source, config: Config, lines: Iterable[str], first_line: int = 1) -> Data:
    lines = iter(lines)
    head = list(islice(lines, 50))
    table = parse_table(head, source.path)
    analog = len(config.analog)
    rows = NumberRows(source.path, 2 + analog + len(config.status), table.delimiter, table.style)
    a, b = _scaling(config)
    # 1991 marks a missing value with six nines, and later revisions with five.
    marker = 999_999 if config.revision == 1991 else 99_999
    markers = np.array([np.nan if c.greatest > marker else marker for c in config.analog])[:, None]
    parts, odd_bits, odd_markers = [], False, False
    for block in rows.blocks(chain(head, lines), first_line):
        counts, bits = block[:, 2 : 2 + analog].T, block[:, 2 + analog :]
        odd_bits |= bool(np.any((bits != 0) & (bits != 1)))
        odd_markers |= marker != 999_999 and bool(np.any(counts == 999_999))
        with np.errstate(over="ignore"):
            values = np.where(counts == markers, np.nan, counts * a + b)
        stamps = np.nan_to_num(block[:, 1], nan=NO_STAMP)
        parts.append((block[:, 0].copy(), stamps, values, pack_words(np.abs(bits.T) > 0)))
    if not parts:
        raise FileError(source.path, "holds no samples.")
    if odd_bits:
        rows.warnings.append(
            "Some status values are not 0 or 1. Blanks are read as 0, others as 1."
        )
    if odd_markers:
        rows.warnings.append("Some counts are 999999, by which the recorder may mean no value.")
    numbers, stamps, values, words = (np.concatenate(p, axis=-1) for p in zip(*parts, strict=True))
    return Data(numbers, stamps, np.ascontiguousarray(values), words, rows.warnings)


def pack_words(bits: NDArray[np.bool_]) -> NDArray[np.uint16]:
    """A row of words for each 16 rows of bits, the first of them the least significant."""
    padded = np.zeros((bits.shape[1], -(-len(bits) // 16) * 16), bool)
    padded[:, : len(bits)] = bits.T
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little").view("<u2").T)
