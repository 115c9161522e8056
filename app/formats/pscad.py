"""PSCAD output: an .inf that names the channels, and .out files of time and ten channels each."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.columns import Column, record_from_columns
from app.formats.delimited import read_delimited
from app.formats.limits import check_size
from app.formats.numbers import NumberRows
from app.formats.source import Source
from app.model.record import Record
from app.storage.table import SPACES

PART_NUMBER = re.compile(r"_\d\d+$")

_PER_FILE = 10
_CHANNEL = re.compile(r"^[ \t]*PGB\((\d{1,9})\)(.*)", re.MULTILINE | re.IGNORECASE)
_ATTRIBUTE = re.compile(r'\b(\w{1,20}) *= *"([^"]*)"')


def read_out(source: Source) -> Record:
    """The whole run that this file is a part of."""
    run = PART_NUMBER.sub("", source.path.stem)
    if inf := source.with_suffix(".inf") or source.beside(f"{run}.inf"):
        return read_inf(inf)
    record = read_delimited(source)
    warning = f"There is no {run}.inf beside it, so this one file is read, without PSCAD's names."
    return replace(record, warnings=(warning, *record.warnings))


def read_inf(source: Source) -> Record:
    decoded = source.text()
    channels = {
        int(number): {key.lower(): value.strip() for key, value in _ATTRIBUTE.findall(rest)}
        for number, rest in _CHANNEL.findall(decoded.text)
    }
    if not channels or sorted(channels) != list(range(1, len(channels) + 1)):
        raise FileError(source.path, "does not list PSCAD channels from PGB(1) on, without gaps.")
    check_size(source.path, channels=len(channels))
    warnings: list[str] = []
    parts = _parts(source, len(channels), warnings)
    count = min(len(part) for part in parts)
    if any(not np.array_equal(part[:count, 0], parts[0][:count, 0]) for part in parts):
        raise FileError(source.path, "has .out files whose times differ. Run the case again.")
    if any(len(part) > count for part in parts):
        warnings.append(f"The .out files differ in length, and {count} samples of each are read.")
    values = [column for part in parts for column in part[:count, 1:].T]
    columns = [
        Column(channels[n].get("desc") or f"PGB({n})", channels[n].get("units", ""), column)
        for n, column in enumerate(values, 1)
    ]
    return replace(
        record_from_columns(source.path, parts[0][:count, 0], columns, "PSCAD"),
        warnings=tuple(warnings),
        encoding=decoded.encoding if decoded.guessed else "",
    )


def _parts(inf: Source, channels: int, warnings: list[str]) -> list[Floats]:
    parts: list[Floats] = []
    while (left := channels - sum(part.shape[1] - 1 for part in parts)) > 0:
        name = f"{inf.path.stem}_{len(parts) + 1:02}.out"
        out = inf.beside(name) or (None if parts else inf.with_suffix(".out"))
        if out is None:
            raise FileError(inf.path, f"needs {name} beside it, for its {channels} channels.")
        parts.append(_read_part(out, left, warnings))
    return parts


def _read_part(out: Source, channels_left: int, warnings: list[str]) -> Floats:
    with out.lines() as lines:
        # The first line is blank or a title.
        rows = (
            (n, line) for n, line in enumerate(lines, 1) if re.match(r"\s*[-+.\d]+[\sEe,]", line)
        )
        first_line, first = next(rows, (0, ""))
        if not first:
            raise FileError(out.path, "holds no samples.")
        delimiter = "," if "," in first else SPACES
        in_one_file = len(first.replace(",", " ").split()) == channels_left + 1
        width = 1 + (channels_left if in_one_file else min(channels_left, _PER_FILE))
        numbers = NumberRows(out.path, width, delimiter, warnings=warnings)
        return np.concatenate(list(numbers.blocks(chain([first], lines), first_line)))
