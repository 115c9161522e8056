"""Fuzz targets for record files. What is read is then analysed, saved and read again."""

import io
import zipfile
from dataclasses import replace
from datetime import datetime
from functools import cache, partial

import numpy as np

from app.analysis.analyze import analyze
from app.analysis.opening import open_record
from app.analysis.summary import summarise
from app.dsp.signals import CHANNELS
from app.formats.files import write_record
from app.formats.finding import find_records
from app.model.record import AnalogChannel, Record, StatusChannel
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from tests.formats import instruments, samples
from tests.formats import test_other_formats as formats
from tests.fuzz.target import SAMPLES, Target, joined, saved

COMTRADE = ("a.cfg", "a.dat", "a.hdr")
SEL_SETTINGS = """"SETTINGS","02E1"
CTR = 240 PTR = 2000 Z1MAG = 4.5 Z1ANG = 84 Z0MAG = 14 Z0ANG = 72 LL = 100
Z1P = 3.6 Z1MG = 3.6 Z2P = 5.4 Z2PD = 18 Z3P = 2 DIR3 = R
"""

default_settings = cache(load_settings)
analysed = set()


def outline(record):
    """What may matter to the analysis, which is too slow to run for every changed sample."""
    channels = tuple(
        (c.unit, c.primary, c.secondary, c.skew_s, f"{np.abs(c.values).max():.0e}")
        for c in record.analog
    )
    times = len(record.time_s), f"{record.duration_s:.0e}", record.start, record.trigger_s
    return hash((channels, times, record.frequency_hz, record.relay_settings, record.notes))


def use(record):
    count = len(record.time_s)
    assert count and np.isfinite(record.time_s).all() and np.all(np.diff(record.time_s) >= 0)
    assert all(len(channel.values) == count for channel in (*record.analog, *record.status))
    assert not any(np.isinf(channel.values).any() for channel in record.analog)
    if (key := outline(record)) in analysed:
        return
    analysed.add(key)
    given = None if record.relay_settings or record.notes else default_settings()
    with saved(b"", "copy.cff") as path:
        summarise(path, record, analyze(record, given))
        assert len(open_record(write_record(record, path)).time_s) == count


def read(names, data):
    with saved(data, *names) as path:
        find_records([path.parent])
        use(open_record(path))


def fault():
    """Ten cycles at eight samples each, in whole volts and amperes."""
    time_s, rows = samples.faulted(rate_hz=480)
    analog = tuple(
        AnalogChannel(name, "V" if name[0] == "V" else "A", values.round(), is_secondary=False)
        for name, values in zip(CHANNELS, rows, strict=True)
    )
    status = (StatusChannel("TRIP", time_s > 0.1),)
    return Record(time_s, analog, status, 60, datetime(2024, 5, 6), 0.08, "Mill", "Relay")


def fault_rows(template, first=0):
    """The fault as text. The template has the row's number, its time, and then its values."""
    record = fault()
    values = np.array([channel.values for channel in record.analog], int).T
    return "".join(
        template.format(n + first, record.time_s[n], ",".join(map(str, row)))
        for n, row in enumerate(values)
    )


def written(record, *names):
    with saved(b"", *names) as path:
        write_record(record, path)
        return joined(*(path.with_name(name).read_bytes() for name in names))


def comtrade_seeds():
    yield joined(samples.CFG, samples.DAT)
    yield joined(samples.CFG.replace("1\n1000,4", "0\n0,4"), samples.DAT)
    yield joined(samples.CFG.replace("1\n1000,4", "2\n1000,2\n500,4"), samples.DAT)
    for kind, code in (("BINARY", "h"), ("BINARY32", "i"), ("FLOAT32", "f")):
        yield joined(samples.CFG.replace("ASCII", kind), samples.binary(code))
    yield written(fault(), *COMTRADE)
    yield written(replace(fault(), relay_settings=describe(default_settings())), *COMTRADE)
    config = written(fault(), "a.cfg").replace(b"BINARY32", b"ASCII")
    yield joined(config, fault_rows("{0},{1:.6f}e6,{2},0\n", 1))
    yield joined(config.replace(b"1\r\n480,", b"0\r\n0,"), fault_rows("{0},{1:.6f}e6,{2},0\n", 1))


def cff_seeds():
    yield written(fault(), "a.cff")
    yield joined(
        f"--- file type: CFG ---\n{samples.CFG}--- file type: DAT ASCII ---\n{samples.DAT}"
    )


def zip_seeds():
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        for members in ({"é/r.cfg": samples.CFG, "é/r.dat": samples.DAT}, {"r.csv": formats.CSV}):
            with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
                for name, text in members.items():
                    archive.writestr(name, text)
            yield file.getvalue()


def table_seeds():
    yield from map(joined, formats.SAME_TABLE.values())
    yield joined(f"t,{','.join(CHANNELS)}\n" + fault_rows("{1:.6f},{2}\n"))
    yield (SAMPLES / "dsp56807-raw-text.txt").read_bytes()


def pscad_seeds():
    names = [f'PGB({n}) Output Desc="{CHANNELS[(n - 1) % 6]}" Units="kV"\n' for n in range(1, 12)]
    yield joined("".join(names[:6]), " \n" + fault_rows("{1:.6E} {2}\n").replace(",", " "))
    yield joined("".join(names), f"0{' 1.5' * 10}\n1E-3{' 2D-1' * 10}\n", "0 5\n1E-3 6\n")


def cev_seeds():
    yield formats.CEV.encode()
    head = "\n".join(formats.CEV_LINES[:5]) + '\n60,8,4,10,"AG",\n'
    labels = '"VA","VB","VC","IA","IB","IC","TRIG","Z1 TRIP",\n'
    yield joined(head + labels + fault_rows('{2},,"80",\n') + SEL_SETTINGS)


def matlab_seeds():
    times, va = formats.TIMES, formats.VA
    yield formats.mat({"VA": va, "t": times, "note": "text"})
    yield formats.mat({"t": times, "VA": va}, format="4")
    yield formats.mat({"fs": 1000, "VA": va}, do_compression=True)
    yield formats.mat({"dt": 1e-3, "VA": np.int16([3, -2, 5])})
    yield formats.mat({"x": np.array([times, va]).T})
    yield formats.mat({"scope": {"time": times, "signals": formats.SIGNALS}})


def pl4_seeds():
    return formats.pl4(), formats.pl4(8), formats.pl4(20, states_start=False)


def lvm_seeds():
    for x_columns in ("No", "One", "Multi"):
        yield instruments.lvm(x_columns).encode()
        yield instruments.lvm(x_columns, mark=",", parts=2, restarts=True).encode()


def scope_seeds():
    yield from (text.encode() for text in instruments.SCOPES.values())
    yield f"Date,Time,VA\n{instruments.rows('04/03/2024,10:11:12.00{n}+09:00,{v}')}".encode()


def tdms_seeds():
    return instruments.tdms(), instruments.tdms(waveforms=False)


def workbook_seeds():
    yield instruments.workbook(Cover=[["Bay 4"]], Data=instruments.sheet())


TARGETS = {
    "lvm": Target(partial(read, ["a.lvm"]), lvm_seeds),
    "scope": Target(partial(read, ["a.csv"]), scope_seeds),
    "tdms": Target(partial(read, ["a.tdms"]), tdms_seeds, is_text=False),
    "workbook": Target(partial(read, ["a.xlsx"]), workbook_seeds, is_text=False),
    "comtrade": Target(partial(read, COMTRADE), comtrade_seeds),
    "cff": Target(partial(read, ["a.cff"]), cff_seeds),
    "zip": Target(partial(read, ["a.zip"]), zip_seeds, is_text=False),
    "table": Target(partial(read, ["a.csv"]), table_seeds),
    "pscad": Target(partial(read, ["a.inf", "a_01.out", "a_02.out"]), pscad_seeds),
    "cev": Target(partial(read, ["a.cev"]), cev_seeds),
    "matlab": Target(partial(read, ["a.mat"]), matlab_seeds, is_text=False),
    "pl4": Target(partial(read, ["a.pl4"]), pl4_seeds, is_text=False),
}
