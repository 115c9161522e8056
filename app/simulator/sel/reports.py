"""An event as the simulated relay gives it: as a compressed report, or as COMTRADE files."""

import math
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from app.analysis.sampling import resample
from app.dsp.signals import Floats
from app.formats.comtrade.write import write_cfg
from app.model.record import StatusChannel
from app.protocol.sel.checksums import DATE_LABELS, summed
from app.simulator.sel import tables
from app.simulator.sel.relay import HeldEvent, SelRelay
from app.simulator.sel.settings import show_all
from app.simulator.sel.tables import checked

RAW_PER_CYCLE = 16

_LABELS = ("IA(A)", "IB(A)", "IC(A)", "VA(kV)", "VB(kV)", "VC(kV)")
_FACTS = ("FREQ", "NFREQ", "SAM/CYC_A", "SAM/CYC_D", "NUM_OF_CYC", "EVENT", "LOCATION", "GROUP")


def compressed(relay: SelRelay, event: HeldEvent, per_cycle: int, cycles: int, raw: bool) -> str:
    record, hz = event.record, event.settings.system.frequency_hz
    time_s, waves = _samples(event, raw)
    trigger = int(np.abs(time_s - (record.trigger_s or 0)).argmin())
    step = RAW_PER_CYCLE // per_cycle
    kept = np.arange(trigger % step, len(time_s), step)[: cycles * per_cycle]
    kept = kept[: len(kept) // per_cycle * per_cycle]
    bits = relay.bits({channel.name: channel.values for channel in record.status})
    names = [*bits, *"*" * (-len(bits) % 8)]
    at = np.minimum(np.searchsorted(record.time_s, time_s - 1e-9), len(record.time_s) - 1)
    words = np.packbits(np.array(list(bits.values()))[:, at].T, axis=1)
    location = event.location if "$" in event.location else float(event.location)
    facts = (
        hz,
        hz,
        per_cycle,
        per_cycle,
        len(kept) // per_cycle,
        event.kind,
        location,
        event.group,
    )
    lines = [
        *(checked("FID"), checked(f"FID={relay.dialect.fid}")),
        *(checked(*DATE_LABELS), checked(*tables.time_cells(event.time))),
        *(checked(*_FACTS), checked(*facts), checked(*_LABELS, "TRIG", " ".join(names))),
    ]
    for n in kept:
        cells = [f"{i:z.1f}" for i in waves[3:, n]] + [f"{v / 1000:z.3f}" for v in waves[:3, n]]
        mark = ">" if n == trigger else " "
        lines.append(summed(f'{",".join(cells)},{mark},"{words[n].tobytes().hex().upper()}",'))
    settings = show_all(event.settings, relay.dialect, event.group).replace('"', "")
    return tables.text([*lines, checked("SETTINGS"), summed(f'"\r\n{settings}",')])


def comtrade(relay: SelRelay, event: HeldEvent) -> dict[str, bytes]:
    """By the files' endings."""
    record = event.record
    bits = relay.bits({channel.name: channel.values for channel in record.status})
    record = replace(
        record,
        analog=tuple(replace(c, name=c.name + "WY"[c.name[0] == "V"]) for c in record.analog),
        status=tuple(StatusChannel(name, values) for name, values in bits.items()),
        start=event.time - timedelta(seconds=record.trigger_s or 0),
        device=f"FID={relay.dialect.fid}",
        relay_settings=None,
        utc_offset=None,
    )
    with tempfile.TemporaryDirectory(prefix="mhoscope-") as folder:
        write_cfg(record, path := Path(folder, "event.cfg"))
        files = {end: path.with_suffix(f".{end.lower()}").read_bytes() for end in ("CFG", "DAT")}
    settings = show_all(event.settings, relay.dialect, event.group)
    header = f"{tables.summary(relay, event)}\r\nFID={relay.dialect.fid}\r\n{settings}"
    return files | {"HDR": header.encode("latin-1", "replace")}


def _samples(event: HeldEvent, raw: bool) -> tuple[Floats, Floats]:
    """At 16 a cycle, with one on the trigger. Filtered ones are the cosine filter's over √2."""
    record, hz = event.record, event.settings.system.frequency_hz
    step_s = 1 / (RAW_PER_CYCLE * hz)
    time_s = np.arange(((record.trigger_s or 0) + 1e-9) % step_s, record.duration_s, step_s)
    waves = resample(record.time_s, np.array([c.values for c in record.analog[:6]]), time_s, hz)
    if raw:
        return time_s, waves
    taps = np.cos(2 * np.pi * np.arange(RAW_PER_CYCLE) / RAW_PER_CYCLE) * 2 / RAW_PER_CYCLE
    filtered = [np.convolve(wave, taps / math.sqrt(2), "valid") for wave in waves]
    return time_s[RAW_PER_CYCLE - 1 :], np.array(filtered)
