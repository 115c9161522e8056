"""MATLAB files up to version 7, as scripts, Simulink and ATP's converters save them.

Every numeric vector, row or column that is as long as the time vector is a channel.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.errors import FileError
from app.formats.columns import Column, could_be_time, names_time, record_from_columns
from app.formats.limits import MAX_EXPANDED_BYTES, check_size
from app.formats.mat_file import read_variables
from app.formats.source import Source
from app.model.record import Record

_RATE_NAME = re.compile(r"fs|f_s|rate|sampl\w*(rate|freq\w*)", re.IGNORECASE)
_STEP_NAME = re.compile(r"dt|ts|t_s|delta_?t|step", re.IGNORECASE)


def read_mat(source: Source) -> Record:
    variables, warnings = read_variables(source.read(MAX_EXPANDED_BYTES), source.path)
    arrays = list(_numeric(variables, ""))
    scalars = {name: float(array.flat[0]) for name, array in arrays if array.size == 1}
    length = max((max(array.shape) for _, array in arrays if array.size > 1), default=0)
    if not length:
        cause = "holds no vectors. Save the signals as arrays, with save -v7."
        raise FileError(source.path, " ".join([cause, *warnings]))
    times = [a for name, a in arrays if a.ndim == 1 and _is_time(name, a)]
    length = len(times[0]) if times else length
    fitting = [(name, array) for name, array in arrays if length in array.shape]
    check_size(source.path, length, sum(array.size // length for _, array in fitting))
    columns = [column for name, array in fitting for column in _columns(name, array, length)]
    clocks = [c for c in columns if _is_time(c.name, c.values)] or [
        c for c in columns if could_be_time(c.values) and np.all(np.diff(c.values) > 0)
    ][:1]
    time_s = clocks[0].values if clocks else np.arange(length) * _step_s(source, scalars)
    channels = [column for column in columns if column not in clocks]
    record = record_from_columns(source.path, time_s, channels, "MATLAB")
    others = [name for name, array in arrays if array.size > 1 and length not in array.shape]
    if others:
        warnings.append(f"Not as long as the times, and left out: {', '.join(others[:8])}.")
    return replace(record, warnings=tuple(warnings))


def _numeric(value: object, name: str) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, dict):
        # Simulink keeps each signal as a structure of its values and its label.
        if "values" in value and isinstance(label := value.get("label"), str) and label:
            yield from _numeric(value["values"], label)
            return
        for key, item in value.items():
            yield from _numeric(item, f"{name}.{key}" if name else key)
    elif isinstance(value, list):
        for n, item in enumerate(value, 1):
            yield from _numeric(item, f"{name}({n})")
    elif isinstance(value, np.ndarray) and value.ndim <= 2:
        yield name, value


def _is_time(name: str, values: np.ndarray) -> bool:
    return names_time(_leaf(name)) and could_be_time(values)


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]


def _columns(name: str, array: np.ndarray, length: int) -> list[Column]:
    if array.ndim == 1:
        return [Column(name, "", array.astype(float))]
    rows = array.T if len(array) == length else array
    return [Column(f"{name}:{n}", "", row.astype(float)) for n, row in enumerate(rows, 1)]


def _step_s(source: Source, scalars: dict[str, float]) -> float:
    for name, value in scalars.items():
        if value > 0 and _RATE_NAME.fullmatch(_leaf(name)):
            return 1 / value
        if value > 0 and _STEP_NAME.fullmatch(_leaf(name)):
            return value
    raise FileError(source.path, "has no times. Save a vector t in seconds, or a rate fs in hertz.")
