"""The native relay's DNP3 device profile page, made from the code."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from app.device.dnp3.native_table import ROWS, Row
from app.device.dnp3.options import ADDRESS, MASTER_ADDRESS
from app.protocol.dnp3 import controls, outstation
from app.protocol.dnp3.database import DEFAULT_VARIATIONS, EVENT_CAPACITY
from app.protocol.dnp3.objects import LAYOUTS, PACKED_BITS, Kind
from app.protocol.dnp3.transport import MAX_FRAGMENT

_INTRODUCTION = """\
# DNP3 device profile

What the simulated relay offers a DNP3 master, under the `native` and `dnp3` profiles.
[dnp3.md](dnp3.md) describes its behaviour. `python -m scripts.reference` writes
this page from the code, and the same points as the shipped point map `mhoscope`.

An index never changes its meaning, and the gaps are kept for new points. Values are in primary
units, unscaled. A point is offline while its element is off or its value cannot be measured.\
"""

_PARAMETERS = (
    ("Subset", "Level 2, with double-bit inputs, floating point and time-stamped analog events"),
    ("Addresses", f"Outstation {ADDRESS}, master {MASTER_ADDRESS}; broadcasts are taken"),
    ("Largest fragment", f"{MAX_FRAGMENT} bytes"),
    ("Link confirms", "Given when asked for; never asked for"),
    ("Application confirms", "Asked for with events, and between the fragments of a reply"),
    ("Confirm time-out", f"{outstation.CONFIRM_TIMEOUT_S:g} s, plus 10 ms for each byte sent"),
    ("Event buffers", f"{EVENT_CAPACITY} events in each class; on overflow the oldest is dropped"),
    (
        "Unsolicited responses",
        f"Off until enabled; {outstation.UNSOLICITED_RETRIES} retries, then a pause of "
        f"{outstation.UNSOLICITED_PAUSE_S:g} s",
    ),
    ("Select time-out", f"{controls.SELECT_TIMEOUT_S:g} s"),
    ("Commands in a request", f"At most {controls.MAX_COMMANDS}"),
)

_REQUESTS = (
    ("Confirm (0)", "", "", "no"),
    ("Read (1)", "g60v1", "06", "no"),
    ("Read (1)", "g60v2 to v4; events, by group", "06, 07, 08", "no"),
    ("Read (1)", "Present values, by group", "00, 01, 06, 07, 08, 17, 28", "no"),
    ("Read (1)", "g50v1", "07", "no"),
    ("Write (2)", "g80v1, index 7, to 0", "00, 01", "no"),
    ("Write (2)", "g50v1, g50v3", "07", "yes"),
    ("Select, operate, direct operate (3 to 6)", "g12v1", "17, 28", "yes"),
    ("Freeze, freeze and clear (7 to 10)", "g20v0", "00, 01, 06, 07, 08", "yes"),
    ("Cold restart (13)", "", "", "yes"),
    ("Enable and disable unsolicited (20, 21)", "g60v2 to v4", "06", "no"),
    ("Measure delay, record time (23, 24)", "", "", "no"),
)


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _variations(group: int, default: int) -> str:
    numbers = sorted(number for each, number in (*PACKED_BITS, *LAYOUTS) if each == group)
    return f"g{group}: " + ", ".join(f"**{n}**" if n == default else str(n) for n in numbers)


def _point(run: Sequence[Row]) -> tuple[object, ...]:
    """One point, or all the harmonics of one channel."""
    row = run[0]
    ends = (row, run[-1]) if len(run) > 1 else (row,)
    indexes = " to ".join(str(end.index) for end in ends)
    names = " to ".join(end.name for end in ends)
    classes = ["0"] * row.in_class_0 + [str(row.event_class)] * (row.event_class is not None)
    deadbands = [f"{row.deadband:g} {row.unit}".replace(" °", "°")] * bool(row.deadband)
    deadbands += [f"{100 * row.deadband_pu:g} %"] * bool(row.deadband_pu)
    measured = () if row.kind.is_state else (row.unit, " and ".join(deadbands))
    return indexes, names, ", ".join(classes) or "none", *measured, row.description


def _points(kind: Kind) -> str:
    measured = () if kind.is_state else ("Unit", "Deadband")
    rows = sorted((row for row in ROWS if row.kind is kind), key=lambda row: row.index)
    runs = [list(run) for _, run in groupby(rows, lambda row: re.sub(r" H\d+$", " H", row.name))]
    table = _table(("Index", "Name", "Classes", *measured, "Description"), map(_point, runs))
    return f"## {kind.label.capitalize()} points\n\n{table}"


def device_profile() -> str:
    kinds = sorted({row.kind for row in ROWS})
    variations = [
        (
            kind.label.capitalize(),
            _variations(kind, DEFAULT_VARIATIONS[kind][0]),
            _variations(kind.event_group, DEFAULT_VARIATIONS[kind][1])
            if any(row.event_class for row in ROWS if row.kind is kind)
            else "none",
        )
        for kind in sorted([*kinds, Kind.FROZEN_COUNTER])
    ]
    sections = [
        _INTRODUCTION,
        "## Parameters",
        _table(("Parameter", "Value"), _PARAMETERS),
        "## Requests",
        _table(("Function", "Objects", "Qualifiers", "Needs `--allow-writes`"), _REQUESTS),
        "## Variations",
        "A read may name any of these. The default is in bold. Present values are sent with "
        "qualifier 00 or 01, and events with 28. Each counter has a frozen counter of the same "
        "index, outside class 0.",
        _table(("Points", "Present value", "Event"), variations),
        *map(_points, kinds),
    ]
    return "\n\n".join(sections) + "\n"
