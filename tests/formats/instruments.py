"""One small table as LabVIEW, oscilloscopes and Excel save it."""

import io

import numpy as np
import openpyxl
from nptdms import ChannelObject, TdmsWriter

TIMES = [0, 0.001, 0.002, 0.003]
VA, IA = [1.5, -2250.25, 3, 4], [10, 20.5, -30, 7]
START = "2024-03-14T10:11:12.500000"


def lvm(x_columns="One", separator="\t", mark=".", parts=1, headed=True, restarts=False, va=VA):
    """In `parts` segments, with or without a header each, whose times may each start from 0."""
    gap, size = [""] * (x_columns == "Multi"), len(TIMES) // parts
    lines = [
        ["LabVIEW Measurement", ""],
        ["Separator", {"\t": "Tab", ",": "Comma"}[separator]],
        ["Decimal_Separator", "."],
        ["X_Columns", x_columns],
        ["Description", r"Bay 4\2C north"],
        ["***Start_Special***"],
        ["1", "2", "3"],
        ["***End_Special***"],
        ["***End_of_Header***", ""],
    ]
    for first in range(0, len(TIMES), size):
        zero = TIMES[first] * restarts
        if headed or not first:
            facts = {
                "Samples": [size] * 2,
                "Date": ["2024/03/14"] * 2,
                "Time": [f"10:11:{12.5 + zero:.6f}"] * 2,
                "Y_Unit_Label": ["Volts", "Amps"],
                "X_Dimension": ["Time"] * 2,
                "X0": [f"{TIMES[first] - zero:.16E}"] * 2,
                "Delta_X": ["0.001000"] * 2,
            }
            lines += [["", ""], ["Channels", 2]]
            lines += [[key, one, *gap, other, ""] for key, (one, other) in facts.items()]
            lines += [["***End_of_Header***"]]
            lines += [["X_Value", "VA", *["X_Value"] * len(gap), "IA", "Comment"]]
        for n in range(first, first + size):
            time = "" if x_columns == "No" else f"{TIMES[n] - zero:.6f}"
            lines.append([time, f"{va[n]:.6f}", *[time] * len(gap), IA[n], *["ok"] * (n == 0)])
    rows = (separator.join(str(cell).replace(".", mark) for cell in line) for line in lines)
    return "\r\n".join(rows) + "\r\n"


def tdms(waveforms=True, more=(), va=VA):
    """In two segments."""
    timing = {"wf_increment": 0.001, "wf_start_time": np.datetime64(START)} if waveforms else {}
    stamps = np.datetime64(START) + np.arange(4) * np.timedelta64(1000, "us")
    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        for part in (slice(2), slice(2, None)):
            channels = [
                ChannelObject("Bay", name, np.array(values, float)[part], timing | unit)
                for name, values, unit in (
                    ("VA", va, {"unit_string": "Volts"}),
                    ("IA", IA, {"unit_string": "A"}),
                )
            ]
            times = [] if waveforms else [ChannelObject("Bay", "Time", stamps[part])]
            writer.write_segment([*times, *channels, *more])
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def sheet(va=VA):
    return [["time (s)", "VA (V)", "IA (A)"], *zip(TIMES, va, IA, strict=True)]


def rows(template, beside=("",) * 4):
    cells = zip(range(4), TIMES, VA, IA, beside, strict=True)
    return "".join(template.format(n=n, t=t, v=v, i=i, s=s) + "\n" for n, t, v, i, s in cells)


_SETTINGS = [
    ("Record Length,4,", "Record Length,4,"),
    ("Sample Interval,1e-3,", "Sample Interval,1e-3,"),
    ("Source,CH1,", "Source,CH2,"),
    ("Vertical Units,V,", "Vertical Units,A,"),
]
SCOPES = {
    "Tektronix TDS": rows("{s[0]},{t},{v},,{s[1]},{t},{i},", _SETTINGS),
    "Tektronix MDO": "Model,MDO3014\n\nSample Interval,1e-03,1e-03\nRecord Length,4,4\n"
    "Vertical Units,V,A\nLabel,,\nTIME,CH1,CH2\n" + rows("{t},{v},{i}"),
    "Tektronix MSO": "Model,MSO54\nChannel,CH1,,Channel,CH2\nRecord Length,4,,Record Length,4\n"
    "Vertical Units,V,,Vertical Units,A\n,\nTIME,CH1,,TIME,CH2\n" + rows("{t},{v},,{t},{i}"),
    "Rigol DS1000Z": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Ampere,-6.0e-02,1.000000e-03\n"
    + rows("{n},{v},{i},"),
    "Rigol DHO": "CH1V,CH2A,t0 =-6.0e-02, tInc = 1.000000e-03,\n" + rows("{v},{i},,"),
    "PicoScope": "Time;CH1;CH2\n(ms);(V);(A)\n\n" + rows("{n};{v};{i}").replace(".", ","),
}
