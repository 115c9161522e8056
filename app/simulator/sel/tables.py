"""The simulated relay's short replies, laid out as those of real relays are."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from app.model.line import degrees
from app.protocol.sel.checksums import DATE_LABELS, summed
from app.simulator.sel.dialect import Row
from app.simulator.sel.relay import HeldEvent, SelRelay
from app.simulator.sel.settings import STATION

BATTERY_V = 125.0


def text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\r\n" for line in lines)


def checked(*cells: object) -> str:
    """A line of a compressed reply. Numbers are not quoted."""
    quoted = (f'"{c.replace(chr(34), "")}"' if isinstance(c, str) else str(c) for c in cells)
    return summed("".join(f"{cell}," for cell in quoted))


def time_cells(time: datetime) -> tuple[int, ...]:
    clock = (time.hour, time.minute, time.second, time.microsecond // 1000)
    return time.month, time.day, time.year, *clock


def header(relay: SelRelay, time: datetime | None = None) -> str:
    date, clock = _when(relay, time or relay.now).split()
    serial = f"Serial Number: {relay.unit.serial_number}" * (relay.dialect.series == 400)
    name = relay.unit.settings.system.name[:40]
    return text([f"{name:<42} Date: {date}  Time: {clock}", f"{STATION:<42} {serial}".rstrip(), ""])


def identity(relay: SelRelay) -> str:
    fields = {
        "FID": relay.dialect.fid,
        "BFID": "SLBT-SIM-R100-V0-Z100100-D20260101",
        "CID": "0000",
        "DEVID": relay.unit.settings.system.name,
        "DEVCODE": relay.dialect.devcode,
        "PARTNO": f"0{relay.dialect.fid.split('-')[1]}SIM",
        "SERIALNO": relay.unit.serial_number,
        "CONFIG": "11112201",
        "SPECIAL": "00000",
        "SIMULATED": "MHOSCOPE",
    }
    return text(checked(f"{name}={value}") for name, value in fields.items())


def meter(relay: SelRelay) -> str:
    phasors, is_400 = relay.phasors, relay.dialect.series == 400
    currents = {f"I{p}" if is_400 else p: phasors[f"I{p}"] for p in "ABC"}
    voltages = {f"V{p}" if is_400 else p: phasors[f"V{p}"] / 1000 for p in "ABC"}
    if is_400:
        voltages |= {
            f"V{a}{b}": voltages[f"V{a}"] - voltages[f"V{b}"] for a, b in ("AB", "BC", "CA")
        }
    else:
        currents["G"] = sum(currents.values())
    powers = [phasors[f"V{p}"] * phasors[f"I{p}"].conjugate() / 1e6 for p in "ABC"]
    powers.append(sum(powers))
    lines = [
        *_polar("I", "A", currents),
        *_polar("V", "kV" if is_400 else "KV", voltages),
        _row("", ("A", "B", "C", "3P")),
        _row("P (MW)" if is_400 else "MW", (f"{power.real:z.3f}" for power in powers)),
        _row("Q (MVAR)" if is_400 else "MVAR", (f"{power.imag:z.3f}" for power in powers)),
        "",
        f"FREQ (Hz)  {relay.frequency_hz:9.2f}       {'VDC1(V)' if is_400 else 'VDC (V)'}"
        f"{BATTERY_V:10.1f}",
    ]
    return header(relay) + text(lines)


def targets(relay: SelRelay, row: Row) -> str:
    word = relay.word
    values = (str(int(word[name])) for name in row)
    return text("".join(f"{cell:<9}" for cell in cells) for cells in (row, values))


def history(relay: SelRelay, count: int | None) -> str:
    is_400, lines = relay.dialect.series == 400, []
    for place, event in _newest(relay, count):
        hz = "" if is_400 else f" {event.settings.system.frequency_hz:5.2f}"
        shot = "" if is_400 else "     "
        lines.append(
            f"{event.serial if is_400 else place:<2} {_when(relay, event.time)} {event.kind:<6}"
            f"{event.location:>7} {event.current_a:5}{hz} {event.group:2}{shot}"
            f"  {_lamps(relay, event)}"
        )
    rest = "GRP TARGETS" if is_400 else " FREQ GRP SHOT TARGETS"
    return header(relay) + text(
        [f"#     DATE      TIME     EVENT   LOCAT  CURR {rest}", "", *lines]
    )


def compressed_history(relay: SelRelay, count: int | None) -> str:
    if not relay.events:
        return text([checked("No Data Available")])
    numbers = 1 + relay.dialect.has_files
    labels = ("REC_NUM", "REF_NUM")[:numbers] + DATE_LABELS
    lines = [checked(*labels, "EVENT", "LOCATION", "CURR", "GROUP", "TARGETS")]
    for place, event in _newest(relay, count):
        location = event.location if "$" in event.location else float(event.location)
        findings = (event.kind, location, event.current_a, event.group, _lamps(relay, event))
        lines.append(checked(*(place, event.serial)[:numbers], *time_cells(event.time), *findings))
    return text(lines)


def sequence(relay: SelRelay, count: int | None) -> str:
    rows = list(relay.sequence)[-(count or 0) :]
    lines = (
        f"{len(rows) - n:<4} {_when(relay, time)}   {name:<20} {state}"
        for n, (time, name, state) in enumerate(rows)
    )
    heading = "#     DATE      TIME          ELEMENT              STATE"
    return header(relay) + text([f"FID={relay.dialect.fid}", "", heading, "", *lines])


def summary(relay: SelRelay, event: HeldEvent) -> str:
    """As it is sent unasked after each event."""
    hz = event.settings.system.frequency_hz
    lines = (
        f"Event: {event.kind:<17} Location: {event.location:>7}",
        f"Event Number: {event.serial}      Freq: {hz:.2f}     Group: {event.group}",
        f"Targets: {_lamps(relay, event)}",
    )
    return header(relay, event.time) + text(lines)


def _newest(relay: SelRelay, count: int | None) -> Sequence[tuple[int, HeldEvent]]:
    return list(enumerate(relay.events, 1))[:count]


def _lamps(relay: SelRelay, event: HeldEvent) -> str:
    return " ".join(relay.lamp_names(event.targets, relay.dialect.series))


def _when(relay: SelRelay, time: datetime) -> str:
    return f"{time:%m/%d/{relay.dialect.year} %H:%M:%S}.{time.microsecond // 1000:03}"


def _row(label: str, cells: Iterable[str]) -> str:
    return f"{label:<12}" + "".join(f" {cell:>9}" for cell in cells)


def _polar(letter: str, unit: str, phasors: dict[str, complex]) -> list[str]:
    angles = (f"{degrees(value):z.2f}" for value in phasors.values())
    sizes = _row(f"{letter} MAG ({unit})", (f"{abs(value):.3f}" for value in phasors.values()))
    return [_row("", phasors), sizes, _row(f"{letter} ANG (DEG)", angles), ""]
