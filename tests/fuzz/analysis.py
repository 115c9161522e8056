"""Fuzz targets for what is written about a record: expressions, notes and its own header."""

from functools import cache

import numpy as np

from app.analysis.calculated.evaluate import calculate
from app.analysis.travelling.header import read_header
from app.dsp.signals import FAULT_TYPES
from app.formats.notes_file import format_notes, parse_notes
from app.formats.summary import read_summary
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
SUMMARIES = (
    b"Event: CG T  Location: 64.40\nTargets: INST ZONE_1 C_FAULT\n",
    b'"Event_Type","L1-E"\n"Fault distance","12.5 (km)"\n',
    b"<name>Fault type</name> <value>BCN</value>",
    b"Fault location\nLine 1 CAN, 49.132 km\n",
    "故障相别：AN 故障测距：7.5km".encode(),
)
WAVE_HEADERS = (
    b'TWLL := 71.3\nLLUNIT,"mi"\nLPVEL := 0.98\nSCBL = 120\nTime Source: HIRIG\n',
    b"Line Length for TW Fault Location (0.01-500.00): 93.1\nTime quality not locked\n",
)
_signals = cache(signals)


def expression(data):
    values = calculate(data.decode(errors="replace"), _signals()).values
    assert values.shape == _signals().probe.time_s.shape
    assert not np.isinf(values).any()


def notes(data):
    read = parse_notes(decode(data).text, "a.notes.toml")
    assert parse_notes(format_notes(read), "a.notes.toml") == read


def summary(data):
    said = read_summary(data.decode(errors="replace"))
    assert said.fault_type in (None, *FAULT_TYPES)
    assert said.location is None or np.isfinite(said.location)


def wave_header(data):
    header = read_header(data.decode(errors="replace"))
    assert header.length_km is None or 0 < header.length_km < np.inf
    assert header.velocity_pu is None or 0 < header.velocity_pu <= 1


TARGETS = {
    "summary": Target(summary, lambda: SUMMARIES),
    "wave-header": Target(wave_header, lambda: WAVE_HEADERS),
    "expression": Target(expression, lambda: EXPRESSIONS),
    "notes": Target(notes, lambda: [(SAMPLES / "format-1.notes.toml").read_bytes()]),
}
