"""The DSP56807 relay's sample dump, as it comes off the wire or as a terminal saved it.

A dump is 24 counts each of VA, IA, VB, IB, VC and IC, one to a line. A count of under five digits
is followed by a NUL, and then by what the last count left in the field. The scales are those of
A. Caballero Rodríguez, MSc thesis, Instituto Politécnico Nacional, 2005.
"""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from app.dsp.signals import CHANNELS, Floats
from app.errors import FileError
from app.formats.source import Source
from app.model.record import AnalogChannel, Record
from app.storage.text import decode

DEVICE = "DSP56807"  # as its records name it
FREQUENCY_HZ = 60
SAMPLES_PER_CYCLE = 24
RATE_HZ = FREQUENCY_HZ * SAMPLES_PER_CYCLE
DUMP_VALUES = SAMPLES_PER_CYCLE * len(CHANNELS)
ZERO_COUNT = 16384
MAX_COUNT = 32767
MAX_BYTES = 2**20
CLIPPED = "The relay's converter was at its limit, so some peaks are cut off."

_DUMP_ORDER = ("VA", "IA", "VB", "IB", "VC", "IC")
_COUNT_STEP = 8  # 12 bits, left-justified
_PER_COUNT = np.array([[12.52]] * 3 + [[1.252]] * 3)  # volts and amperes
# Editors show the NUL as a space or as its symbol.
_LINE = re.compile(r" *([0-9]{1,5})(?:[\0 ␀][0-9\0 ␀]{0,4})?[ \t]*")
_ONE_CYCLE = "This is one cycle: it gives phasors and impedance, but no inception or trip time."
_NOT_CONTINUOUS = "The relay stops sampling while it sends, so these {} cycles are not continuous."


def to_samples(counts: list[int]) -> Floats:
    """Primary values, with rows as CHANNELS, from the counts of one or more dumps."""
    dumps = np.reshape(counts, (-1, len(CHANNELS), SAMPLES_PER_CYCLE))
    rows = np.hstack(list(dumps))[[_DUMP_ORDER.index(name) for name in CHANNELS]]
    return np.asarray((rows - ZERO_COUNT) * _PER_COUNT)


def to_counts(samples: Floats) -> list[int]:
    """The dump that the relay's converter makes of one cycle."""
    steps = np.rint((samples / _PER_COUNT + ZERO_COUNT) / _COUNT_STEP)
    counts: NDArray[np.int64] = np.clip(steps, 0, MAX_COUNT // _COUNT_STEP).astype(np.int64)
    ordered = counts[[CHANNELS.index(name) for name in _DUMP_ORDER]] * _COUNT_STEP
    return [int(count) for count in ordered.ravel()]


def parse_dump(text: str, source: Path | str) -> list[int]:
    counts = []
    for number, line in enumerate(re.split(r"\r\n|\n\r|[\r\n]", text), 1):
        if not line.strip():
            continue
        match = _LINE.fullmatch(line)
        if match is None or int(match[1]) > MAX_COUNT:
            raise FileError(source, f"{line[:20]!r} is not a count from 0 to {MAX_COUNT}.", number)
        counts.append(int(match[1]))
    if not counts or len(counts) % DUMP_VALUES:
        raise FileError(
            source,
            f"holds {len(counts)} values, and a DSP56807 dump has {DUMP_VALUES}. "
            "Read the samples again, and save them whole.",
        )
    return counts


def dump_record(counts: list[int], start: datetime | None = None) -> Record:
    samples = to_samples(counts)
    cycles = len(counts) // DUMP_VALUES
    warnings = [_ONE_CYCLE if cycles == 1 else _NOT_CONTINUOUS.format(cycles)]
    if min(counts) == 0 or max(counts) > MAX_COUNT - _COUNT_STEP:
        warnings.append(CLIPPED)
    return Record(
        time_s=np.arange(samples.shape[1]) / RATE_HZ,
        analog=tuple(
            AnalogChannel(name, "V" if name[0] == "V" else "A", values, name[1], is_secondary=False)
            for name, values in zip(CHANNELS, samples, strict=True)
        ),
        frequency_hz=FREQUENCY_HZ,
        start=start,
        device=DEVICE,
        prefiltered=True,
        warnings=tuple(warnings),
    )


def looks_like_dump(head: bytes) -> bool:
    """Whether a file that begins with these bytes is a column of counts."""
    lines = [line for line in decode(head[:512]).text.split("\n")[:-1] if line.strip()]
    return len(lines) >= 12 and all(_LINE.fullmatch(line) for line in lines)


def read_dump(source: Source) -> Record:
    text = decode(source.read(MAX_BYTES).replace(b"\n\r", b"\n")).text
    return replace(dump_record(parse_dump(text, source.path)), format="DSP56807 dump")
