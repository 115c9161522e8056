"""Small records, written from the formats' own descriptions."""

import struct

import numpy as np

CFG = """Station,Relay 7,1999
3,2A,1D
1,VA,A,,kV,0.5,1,0,-32767,32767,2000,1,P
2,IA,A,,A,2,0,0,-32767,32767,1200,5,S
1,TRIP,,,0
50
1
1000,4
02/03/2020,10:00:00.000000
02/03/2020,10:00:00.002000
ASCII
1
"""
DAT = "1,0,10,1,0\n2,1000,20,-2,0\n3,2000,30,3,1\n4,3000,40,-4,1\n"
ROWS = [tuple(map(int, line.split(","))) for line in DAT.split()]
VA, IA, TIMES = [6, 11, 16, 21], [2, -4, 6, -8], [0, 0.001, 0.002, 0.003]


def binary(code="h", order="<", rows=ROWS):
    return b"".join(struct.pack(f"{order}II2{code}H", *row) for row in rows)


def comtrade_files(folder, cfg=CFG, dat=DAT, names=("r.cfg", "r.dat")):
    for name, content in zip(names, (cfg, dat), strict=True):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / names[0]


def three_phase(time_s, rms, degrees=0.0, hertz=60):
    angles = np.radians(degrees - 120 * np.arange(3))[:, None]
    return np.sqrt(2) * rms * np.cos(2 * np.pi * hertz * time_s + angles)


def faulted(hertz=60, rate_hz=1200, volts=132_800, amperes=400):
    """Ten cycles of load, with phase A faulted through the last five."""
    time_s = np.arange(round(10 * rate_hz / hertz)) / rate_hz
    rows = np.vstack(
        [three_phase(time_s, volts, 0, hertz), three_phase(time_s, amperes, -10, hertz)]
    )
    late = slice(len(time_s) // 2, None)
    rows[0, late] *= 0.6
    rows[3, late] = three_phase(time_s, 8 * amperes, -80, hertz)[0, late]
    return time_s, rows
