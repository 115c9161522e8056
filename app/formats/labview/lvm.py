"""LabVIEW's text measurement file (.lvm).

A file header is followed by segments, each of which may have a header of its own, with a value for
each channel in that channel's column. The times stand in one column, in one before each channel,
or in none, where X0 and Delta_X give them. A comment may follow the last channel.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, groupby, islice
from pathlib import Path

import numpy as np

from app.dsp.signals import Floats
from app.errors import FileError
from app.formats.clock import Clock, starting_at
from app.formats.columns import Column, record_from_columns, split_unit, unit_symbol
from app.formats.limits import check_size
from app.formats.numbers import WORDS, NumberRows
from app.formats.source import Source
from app.model.record import Record
from app.storage.table import NumberStyle, number_style

SIGNATURE = "LabVIEW Measurement"

_TIMES = "X_Value"
_SNIFFED_LINES = 200
_NOTES = ("Operator", "Project", "Description", "Notes", "Test_Name", "UUT_Name")
_ESCAPE = re.compile(r"\\(0[9AD]|2C|5C)")  # how text holds a separator or a line break
_COARSE_STEP = 0.005  # an uncertainty in Delta_X that would spoil a frequency

Header = dict[str, list[str]]  # each line's cells by its first, which stays in them


@dataclass(frozen=True, eq=False)
class _Segment:
    header: Header
    values: Floats  # a row for each column of the file


def read_lvm(source: Source) -> Record:
    decoded = source.opening_text()
    separator = next((s for s in ",;" if f"\nSeparator{s}" in decoded.text), "\t")
    opening = decoded.text.split("\n")[:_SNIFFED_LINES]
    style = number_style((cell for line in opening for cell in line.split(separator)), ";")
    warnings: list[str] = []
    with source.lines(decoded.encoding) as lines:
        segments = list(_segments(lines, separator, style, source.path, warnings))
    if not segments:
        raise FileError(source.path, f"has no samples under a line that begins with {_TIMES}.")
    header = segments[0].header
    if any(segment.header[_TIMES] != header[_TIMES] for segment in segments):
        raise FileError(
            source.path, "changes its channels part-way. Save each run to its own file."
        )
    layout = _Layout(header, style, source.path, warnings)
    values = np.concatenate([segment.values for segment in segments], axis=1)
    used = layout.on_one_time_base(values)
    time_s, start_ns = layout.times(segments, used[0])
    kept = ~np.isnan(time_s)  # a longer channel, which is left out, has rows of its own
    columns = [layout.column(n, used[0], values[n, kept]) for n in used]
    notes = (f"{key}: {text}" for key in _NOTES if (text := _cell(header, key, 1)))
    record = record_from_columns(source.path, time_s[kept], columns, "LabVIEW LVM")
    return replace(
        starting_at(record, start_ns),
        notes="\n".join(notes),
        warnings=tuple(dict.fromkeys(warnings)),
        encoding=decoded.encoding if decoded.guessed else "",
    )


def _segments(
    lines: Iterable[str], separator: str, style: NumberStyle, path: Path, warnings: list[str]
) -> Iterator[_Segment]:
    def is_heading(row: tuple[int, list[str]]) -> bool:
        first = row[1][0].strip()
        return first.lower() not in WORDS and (first[0].isalpha() or first[0] == "*")

    header: Header = {}
    count = 0
    rows = ((n, line.rstrip("\n").split(separator)) for n, line in _without_specials(lines))
    for heads, group in groupby(rows, is_heading):
        if heads:
            header = header | {cells[0].strip(): [c.strip() for c in cells] for _, cells in group}
        elif _TIMES in header:
            names = header[_TIMES]
            width = names.index("Comment") if "Comment" in names else len(names)
            check_size(path, channels=width)
            numbers = NumberRows(path, width, "\t", style, warnings=warnings)
            first = list(islice(group, 1))
            texts = (_as_numbers(cells, width) for _, cells in chain(first, group))
            values = np.concatenate(list(numbers.blocks(texts, first[0][0])))
            check_size(path, count := count + len(values))
            if len(values):
                yield _Segment(header, values.T)


def _without_specials(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Numbered, with the blocks of a program's own data turned into headings that say nothing."""
    special = False
    for number, line in enumerate(lines, 1):
        special = line.startswith("***Start_Special") or (
            special and not line.startswith("***End_Special")
        )
        yield number, "*" if special else line


def _as_numbers(cells: list[str], width: int) -> str:
    filled = [cell.strip() for cell in cells[:width]]
    if not any(filled):
        return "\n"
    return "\t".join([cell or "nan" for cell in filled] + ["nan"] * (width - len(filled)))


def _cell(header: Header, key: str, column: int) -> str:
    text = "".join(header.get(key, [])[column : column + 1])
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)


@dataclass(frozen=True)
class _Layout:
    header: Header
    style: NumberStyle
    path: Path
    warnings: list[str]

    def on_one_time_base(self, values: Floats) -> list[int]:
        """The columns of the channels that were sampled together with the longest."""
        names = self.header[_TIMES]
        counts = np.count_nonzero(~np.isnan(values), axis=1)
        filled = [n for n, count in enumerate(counts) if count and names[n] != _TIMES]
        if not filled:
            raise FileError(self.path, "holds no samples.")
        has_one_column = names.count(_TIMES) == 1 and counts[0]  # which is the first channel's
        lead = filled[0] if has_one_column else max(filled, key=counts.__getitem__)
        if (dimension := self._own("X_Dimension", lead).lower()) not in ("", "time"):
            raise FileError(
                self.path, f"is against {dimension[:40]}, not time. Save the waveforms."
            )
        used = [n for n in filled if self._is_in_step(n, lead, values)]
        if others := [names[n] for n in filled if n not in used]:
            self.warnings.append(f"Sampled at other times, and left out: {', '.join(others[:8])}.")
        return used

    def times(self, segments: list[_Segment], column: int) -> tuple[Floats, int | None]:
        """A segment goes on from the last, or starts again from 0 at its own time of day."""
        first_ns = _start_ns(self.header, self._place(column))
        parts: list[Floats] = []
        end_s = -np.inf
        for segment in segments:
            time_s = self._own_times(segment, column)
            if time_s[0] <= end_s:
                start_ns = _start_ns(segment.header, self._place(column))
                later_s = (start_ns - first_ns) / 1e9 if start_ns and first_ns else 0
                if time_s[0] + later_s <= end_s:
                    later_s = end_s + self._step_s(column) - time_s[0]
                    self.warnings.append("Its segments have no times of their own, and are joined.")
                time_s = time_s + later_s
            parts.append(time_s)
            end_s = np.fmax.reduce(time_s, initial=end_s)
        return np.concatenate(parts), first_ns

    def column(self, column: int, lead: int, values: Floats) -> Column:
        name, unit = _cell(self.header, _TIMES, column), self._own("Y_Unit_Label", column)
        if not unit or split_unit(name)[1] == unit:
            name, unit = split_unit(name)
        # A multiplexer's delay shows in each channel's own start.
        own_ns, lead_ns = (_start_ns(self.header, self._place(n)) for n in (column, lead))
        skew_s = (own_ns - lead_ns) / 1e9 if own_ns and lead_ns else 0.0
        return Column(name or f"column {column + 1}", unit_symbol(unit), values, skew_s)

    def _is_in_step(self, column: int, lead: int, values: Floats) -> bool:
        own, leading = (values[self._time_column(n)] for n in (column, lead))
        both = ~np.isnan(own + leading)
        if self._time_column(column) != self._time_column(lead) and both.any():
            return bool(np.allclose(own[both], leading[both], rtol=0, atol=1e-6))
        return self._own("Delta_X", column) == self._own("Delta_X", lead)

    def _own_times(self, segment: _Segment, column: int) -> Floats:
        time_s: Floats = segment.values[self._time_column(column)]
        if not np.isnan(time_s).all():
            return time_s
        first_s = self._number(_cell(segment.header, "X0", self._place(column)))
        return first_s + np.arange(len(time_s)) * self._step_s(column)

    def _step_s(self, column: int) -> float:
        """Delta_X often has six decimals. The roundest step or rate that they allow is taken."""
        text = self._own("Delta_X", column)
        step_s = self._number(text)
        if not 1e-12 <= step_s < 1e9:
            raise FileError(self.path, "has neither times nor a Delta_X. Save it with an X column.")
        figures = re.sub(r"\D", "", text.upper().partition("E")[0]).lstrip("0")
        doubt = 0.5 / float(figures or 1)
        rates = (float(f"{1 / step_s:.{n}g}") for n in range(1, len(figures.rstrip("0")) + 1))
        rate = next((r for r in rates if abs(r * step_s - 1) <= doubt), 1 / step_s)
        if doubt > _COARSE_STEP or abs(rate * step_s - 1) > 1e-6:
            self.warnings.append(
                f"It gives its step as {text} s, which is read as {rate:g} samples a second. "
                f"That may be {100 * doubt:.2g} % out."
            )
        return 1 / rate

    def _time_column(self, column: int) -> int:
        return column - 1 if self.header[_TIMES][column - 1] == _TIMES else 0

    def _place(self, column: int) -> int:
        """The column of the segment's header that describes this one."""
        return column if _cell(self.header, "Samples", column) else self._time_column(column) + 1

    def _own(self, key: str, column: int) -> str:
        return _cell(self.header, key, self._place(column))

    def _number(self, text: str) -> float:
        try:
            return self.style.parse(text)
        except ValueError:
            return 0.0


def _start_ns(header: Header, column: int) -> int | None:
    line = f"{_cell(header, 'Date', column)} {_cell(header, 'Time', column)}\t"
    return Clock([line]).start_ns
