"""Fuzz targets for what the engineer writes about a record: expressions and notes."""

from functools import cache

import numpy as np

from app.analysis.calculated.evaluate import calculate
from app.formats.notes_file import format_notes, parse_notes
from app.storage.text import decode
from tests.analysis.calculated.steady import signals
from tests.fuzz.target import SAMPLES, Target

EXPRESSIONS = (
    b"IA + IB + IC",
    b'rms("IA" - 2.5e0 * far.IB) / sqrt(3)',
    b"p(VA, IA) + -p(VB, IB) ^ 1 * abs(-1)",
    b"negative(IA, IB, IC) / mean(mag(IA))",
    b"angle(VA, IA) * q(VA, IA)",
)
_signals = cache(signals)


def expression(data):
    values = calculate(data.decode(errors="replace"), _signals()).values
    assert values.shape == _signals().probe.time_s.shape
    assert not np.isinf(values).any()


def notes(data):
    read = parse_notes(decode(data).text, "a.notes.toml")
    assert parse_notes(format_notes(read), "a.notes.toml") == read


TARGETS = {
    "expression": Target(expression, lambda: EXPRESSIONS),
    "notes": Target(notes, lambda: [(SAMPLES / "format-1.notes.toml").read_bytes()]),
}
