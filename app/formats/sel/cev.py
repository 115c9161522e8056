"""SEL's compressed event report (.cev).

Lines of labels alternate with lines of values. One line of labels, with TRIG in it, heads the
samples: analog values, a trigger mark, and the status bits as a hexadecimal string. Each line ends
with the sum of its bytes. The relay's settings follow as text.
"""

import csv
import re
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from app.errors import FileError
from app.formats.columns import split_unit
from app.formats.limits import MAX_EXPANDED_BYTES, MAX_LINE_CHARACTERS, check_size, in_range
from app.formats.source import Source
from app.model.record import AnalogChannel, Record, StatusChannel
from app.storage.table import Row

_CHECKSUM = re.compile(r'"([0-9A-Fa-f]{4})"$')
_DATE_LABELS = ("YEAR", "MONTH", "DAY", "HOUR", "MIN", "SEC")


def read_cev(source: Source) -> Record:
    lines = [
        line.strip(" \t\x02\x03\x1a") for line in source.text(MAX_EXPANDED_BYTES).text.split("\n")
    ]
    end = next((n for n, line in enumerate(lines) if line.startswith('"SETTINGS"')), len(lines))
    rows, warnings = _checked_rows(source, lines[:end])
    at = next((n for n, row in enumerate(rows) if "TRIG" in row.cells), None)
    if at is None or at + 1 == len(rows):
        raise FileError(source.path, "has no samples under a line of labels with TRIG in it.")
    facts = _facts(rows[:at])
    labels, samples = rows[at].cells, rows[at + 1 :]
    count = labels.index("TRIG")
    names = " ".join(labels[count + 1 :]).split()
    check_size(source.path, len(samples), count + len(names))
    if len(samples) > 1 and not _CHECKSUM.search(lines[samples[-1].line - 1]) and warnings:
        warnings.append(f"The last row (line {samples.pop().line}) is cut short, and is left out.")
    held = 4 * max(len("".join(row.cells[count + 1 :]).replace(" ", "")) for row in samples)
    if 0 < held < len(names):
        warnings.append(
            f"It names {len(names)} status bits and holds {held}. "
            f"Those from {names[held]} on are left out."
        )
        del names[held:]
    values, bits, trigger = _samples(source, samples, count, len(names))
    frequency_hz, rate_hz = _rates(source, facts)
    secondary = {"YES": False, "NO": True}.get(facts.get("PRIM_VAL", "YES").upper())
    trigger_s = None if trigger is None else trigger / rate_hz
    return Record(
        time_s=np.arange(len(samples)) / rate_hz,
        analog=tuple(_channel(labels[n], values[n], facts, secondary) for n in range(count)),
        status=tuple(StatusChannel(n, b) for n, b in zip(names, bits, strict=True)),
        frequency_hz=frequency_hz,
        start=_start(facts, trigger_s),
        trigger_s=trigger_s,
        device=facts.get("FID", ""),
        notes="\n".join([*(f"{k} = {v}" for k, v in facts.items()), *lines[end + 1 :]]).strip(),
        warnings=tuple(warnings),
        format="SEL CEV",
    )


def _checked_rows(source: Source, lines: list[str]) -> tuple[list[Row], list[str]]:
    rows, bad, sums = [], [], 0
    for number, line in enumerate(lines, 1):
        if "," not in line:  # blank, or the terminal's prompt
            continue
        if checksum := _CHECKSUM.search(line):
            line, sums = line[: checksum.start()], sums + 1
        if (checksum and sum(map(ord, line)) & 0xFFFF != int(checksum[1], 16)) or (
            sums and not checksum
        ):
            bad.append(number)
        try:
            cells = next(csv.reader([line.removesuffix(",")[:MAX_LINE_CHARACTERS]]), [])
        except csv.Error:
            raise FileError(source.path, "is not a compressed event report.", number) from None
        rows.append(Row(number, [cell.strip() for cell in cells]))
    warning = f"{len(bad)} of its lines fail their checksum, from line {bad[0]}." if bad else ""
    return rows, [f"{warning} Values may be wrong: fetch the report again."] if bad else []


def _facts(rows: list[Row]) -> dict[str, str]:
    facts: dict[str, str] = {}
    for labels, values in pairwise(rows):
        if {"FID", "MONTH", "SAM/CYC_A"} & set(labels.cells):
            facts |= zip(labels.cells, values.cells, strict=False)
    return facts


def _samples(
    source: Source, rows: list[Row], analog: int, status: int
) -> tuple[np.ndarray, np.ndarray, int | None]:
    """Where status is sampled less often than the waveforms, a row without it keeps the last."""
    values, bits = np.empty((analog, len(rows))), np.zeros((status, len(rows)), bool)
    marks: dict[str, int] = {}
    word = ""
    for index, (line, cells) in enumerate(rows):
        mark, *rest = cells[analog:] or [""]
        word = "".join(rest).replace(" ", "") or word
        try:
            values[:, index] = [float(cell or "nan") for cell in cells[:analog]]
            if len(cells) < analog:
                raise ValueError
            if word and status:
                packed = np.frombuffer(bytes.fromhex(word + "0" * (len(word) % 2)), np.uint8)
                bits[:, index] = np.unpackbits(packed)[:status]
        except ValueError:
            cause = (
                f"should hold {analog} numbers, a trigger mark and {status} bits in hexadecimal."
            )
            raise FileError(source.path, cause, line) from None
        for sign in mark:
            marks.setdefault(sign, index)
    # The mark of the largest current replaces the trigger's when they fall on one row.
    return in_range(values), bits, marks.get(">", marks.get("*"))


def _rates(source: Source, facts: dict[str, str]) -> tuple[float, float]:
    try:
        nominal = float(facts.get("NFREQ") or (50 if float(facts["FREQ"]) < 55 else 60))
        rate = nominal * float(facts["SAM/CYC_A"])
    except (KeyError, ValueError):
        nominal = rate = 0
    if not (0 < nominal < rate < 1e9):
        raise FileError(source.path, "does not give its frequency and samples a cycle (SAM/CYC_A).")
    return nominal, rate


def _channel(
    label: str, values: np.ndarray, facts: dict[str, str], secondary: bool | None
) -> AnalogChannel:
    name, unit = split_unit(label)
    if not unit and (usual := re.fullmatch(r"(I[ABCNGP][WXYLST]?)|V\w{1,3}?(kV)|(FREQ)", label)):
        unit = "A" if usual[1] else "kV" if usual[2] else "Hz"
    ratio = facts.get(f"CTR_{name}") or facts.get(f"PTR_{name}") or ""
    primary = float(ratio) if re.fullmatch(r"[1-9]\d{0,8}(\.\d*)?", ratio) else 1.0
    return AnalogChannel(label, unit, values, primary=primary, is_secondary=secondary)


def _start(facts: dict[str, str], trigger_s: float | None) -> datetime | None:
    """The report's date is that of its trigger."""
    try:
        year, month, day, hour, minute, second = (int(facts[label]) for label in _DATE_LABELS)
        trigger = datetime(year + 2000 * (year < 100), month, day, hour, minute, second)
        return trigger + timedelta(seconds=float(facts.get("MSEC", 0)) / 1000 - (trigger_s or 0))
    except (KeyError, ValueError, OverflowError):
        return None
