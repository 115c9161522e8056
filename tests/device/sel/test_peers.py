"""Independent clients against the simulated relay. Both need telnetlib, which Python 3.13 lacks."""

import json
import struct
import subprocess
import sys

import pytest

from app.protocol.sel import fast_meter
from app.simulator.server import TelnetListeningPort
from tests.device.dnp3.tshark import _packet
from tests.device.lines import serving
from tests.device.sel.relays import loaded, relay

# Each runs in a process of its own: selprotopy patches telnetlib, and retries without end.
SELFORGE = """
from selforge import SEL300
relay = SEL300("127.0.0.1", port=port)
found = [relay.read_firmware(), relay.read_serialnumber()]
found += [relay.read_target_value(name) for name in ("TRIP", "ZONE1", "ZONE2")]
found += [relay.read_ser(10)]
"""
SELPROTOPY = """
import telnetlib
from selprotopy.client.base import SELClient
client = SELClient(telnetlib.Telnet("127.0.0.1", port), timeout=5, noverify=True)
client.autoconfig(attempts=2)
data = client.poll_fast_meter()
found = [client.fid, data["digitals"], {k: [v.real, v.imag] for k, v in data["analogs"].items()}]
"""


def run_client(code, device):
    with serving(device, TelnetListeningPort("127.0.0.1", 0, device.hang_up)) as name:
        script = f"import json\nport = {name.rpartition(':')[2]}\n{code}\nprint(json.dumps(found))"
        command = [sys.executable, "-W", "ignore", "-c", script]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout.splitlines()[-1])


def needs(module):
    found = subprocess.run([sys.executable, "-c", f"import {module}"], check=False)
    if found.returncode:
        pytest.skip(f"{module} is not installed")


def test_selforge_logs_in_and_reads_identity_targets_and_ser():
    needs("selforge")
    device = relay()
    *found, sequence = run_client(SELFORGE, device)
    assert found == [device.relay.dialect.fid, "SIM-0001", 1, 1, 0]
    assert "Z1G" in sequence


@pytest.mark.parametrize("series", [300, 400])
def test_selprotopy_configures_itself_and_reads_fast_meter(series, monkeypatch):
    """It cuts a frame at any 3D, and zeroes negative imaginary parts, so the values avoid those."""
    needs("selprotopy")
    device = loaded(series)
    values = {"IA": 300 + 400j, "IB": -96 + 12j, "IC": 8j, "VA": 131072, "VB": -64 + 2j, "VC": 1j}
    kind = type(device.relay)
    monkeypatch.setattr(kind, "phasors", values)
    monkeypatch.setattr(kind, "frequency_hz", 60.0)
    monkeypatch.setattr(kind, "now", device.relay.now.replace(2026, 1, 2, 3, 4, 5, 0))
    fid, bits, analogs = run_client(SELPROTOPY, device)
    assert fid == device.relay.dialect.fid
    assert {name for name, on in bits.items() if on} == {"EN", device.relay.dialect.breaker_bit}
    assert {name: complex(*analogs[name]) for name in values} == values


def test_wireshark_decodes_fast_meter_as_we_do(program, tmp_path):
    device = loaded()
    frames = [
        *map(device.receive, (fast_meter.DEFINITION, fast_meter.CONFIGURATION, fast_meter.DATA))
    ]
    capture, sent = struct.pack("<IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101), 1
    for frame in frames:
        capture += _packet(frame, False, sent, 1)
        sent += len(frame)
    (path := tmp_path / "fast.pcap").write_bytes(capture)
    command = [program("tshark"), "-n", "-r", path, "-d", "tcp.port==20000,selfm", "-V"]
    command += ["-o", "selfm.telnetclean:false"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "Malformed" not in output
    assert "incorrect" not in output
    lines = [line.split(": ") for line in output.splitlines()]
    theirs = [float(cells[1]) for cells in lines if cells[0].strip() == "Value"]
    ours = fast_meter.read_analogs(frames[2], fast_meter.read_layout(frames[1]))
    assert theirs == pytest.approx([each[n] for n in (0, 1) for each in ours], 1e-5, 1e-5), output
    assert complex(*ours[0][::-1]) == pytest.approx(device.relay.phasors["IA"], 1e-6)
