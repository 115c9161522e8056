"""A small relay, in each of SEL's spellings."""

from pathlib import Path

from app.formats.sel.exports import read_text

GROUP = {
    **{"RID": "OAK 21P", "CTR": "240", "PTR": "1200.00", "Z1MAG": "4.00", "Z1ANG": "80.00"},
    **{"Z0MAG": "13.00", "Z0ANG": "80.00", "E21P": "3", "E21MG": "3", "E21XG": "N"},
    **{"Z1P": "3.20", "Z2P": "4.80", "Z3P": "1.00", "Z1MG": "3.00", "Z2MG": "5.00", "Z3MG": "1.00"},
    **{"XG1": "3.00", "RG1": "8.00", "TANG": "0.0", "k0M1": "0.750", "k0A1": "0.00"},
    **{"k0M": "0.750", "k0A": "0.00", "DIR3": "R", "Z1PD": "OFF", "Z2PD": "18.00", "Z3PD": "60.00"},
    **{"Z2GD": "30.00", "Z3GD": "60.00", "Z2D": "24.00", "TR": "M1P + Z1G + M2PT + Z2GT"},
}


def quickset(values=GROUP, section="1"):
    rows = "".join(f'{name},"{quoted(value)}"\x1c\r\n' for name, value in values.items())
    return f"[INFO]\r\nRELAYTYPE=SEL-311C\r\nFID=SEL-311C-1-RXXX\r\n[{section}]\r\n{rows}"


def own_file(values=GROUP, section="S1"):
    rows = "".join(f'"{name}","{quoted(value)}"\r\n' for name, value in values.items())
    return f"[INFO]\r\nRELAYTYPE=421-1\r\n[IOBOARDS]\r\nCFSINT1, , , 8\r\n[{section}]\r\n{rows}"


def sho(values=GROUP, heading="Group 1", sign="="):
    pairs = [f"{name:<6}{sign} {value:<9}" for name, value in values.items()]
    rows = [" ".join(pairs[n : n + 3]) for n in range(0, len(pairs), 3)]
    return "\r\n".join([heading, *rows, ""])


def quoted(value):
    return value.replace('"', '""')


def relay(**changes):
    """A value of None takes the setting out."""
    values = {k: v for k, v in {**GROUP, "NFREQ": "60", **changes}.items() if v is not None}
    return read_text(quickset(values), Path("SET_1.TXT")).settings()


def zone(settings, number, loops, shape="mho"):
    found = [z for z in settings.zones if (z.number, z.loops, z.shape) == (number, loops, shape)]
    return found[0] if found else None
