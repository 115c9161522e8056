"""Relays to test against, all on loopback."""

import io
import json
import os
import random
import subprocess
import sys
import tempfile
import zipfile
from contextlib import contextmanager
from pathlib import Path

from open61850.mms import pdu
from open61850.server import protocol

from app.device.iec61850.driver import Iec61850Driver
from app.device.iec61850.profile import PROFILE
from app.device.state import Connection
from app.protocol.mms.transport import DATA, Transport
from app.simulator.device import SimulatedPort, make_test_set, simulate
from tests.device.lines import FakeClock

READING_SERVICES = {1, 2, 4, 6, 72, 73, 74, 77}  # names, identity, read, types, and files


class Peer:
    """libiec61850's server."""

    def __init__(self, process):
        self.process = process
        self.number = process.stdout.readline().split()[1]
        self.port = f"127.0.0.1:{self.number}"

    def tell(self, line):
        print(line, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer.startswith("ok")
        return json.loads(answer[2:].strip() or "null")

    def kill(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def peer(shared, folder, *flags):
    command = [sys.executable, shared / "tools/iec61850_peer.py", "0", folder, *flags]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with tempfile.TemporaryDirectory() as store:  # a killed peer leaves its copy of the files
        env = {**os.environ, "TMPDIR": store}
        with subprocess.Popen(command, env=env, **pipes) as process:
            try:
                yield Peer(process)
            finally:
                process.kill()


def their_client(number, *arguments):
    command = [sys.executable, Path(__file__).with_name("libiec_client.py"), number, *arguments]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout.split()


def driver_for(port, line=None, **options):
    return Iec61850Driver(PROFILE.complete(Connection(port, "iec61850", options)), line)


@contextmanager
def connected(port, line=None, password=None, **options):
    driver = driver_for(port, line, **options)
    driver.password = password
    try:
        driver.open()
        driver.connect()
        driver.poll()
        yield driver
    finally:
        driver.close()


def simulated(allow_writes=True):
    device = simulate("iec61850", make_test_set(), allow_writes=allow_writes)
    return device, SimulatedPort(device, FakeClock())


def services_in(data):
    """Those that a client's bytes ask for."""
    messages = [u.data for u in Transport().feed(data) if u.kind == DATA and u.data[0] == 1]
    return {protocol.decode_request(pdu.unwrap(message)).service for message in messages}


def record_files(samples=40, station="OAK"):
    """A binary COMTRADE record of 20 bytes a sample."""
    channels = [f"{n},I{n},,,A,1,0,0,-32767,32767,1,1,P" for n in range(1, 7)]
    lines = [f"{station},21P,1999", "6,6A,0D", *channels, "60", "1", f"1920,{samples}"]
    lines += ["01/02/2024,03:04:05.000000"] * 2 + ["BINARY", "1", ""]
    noise = random.Random(1).randbytes(12 * samples).replace(b"\x80", b"\x00")
    rows = ((n + 1).to_bytes(4, "little") * 2 + noise[12 * n : 12 * n + 12] for n in range(samples))
    return "\r\n".join(lines).encode(), b"".join(rows)


def save_record(folder, stem, samples=40, station="OAK", endings=(".cfg", ".dat")):
    (folder / stem).parent.mkdir(parents=True, exist_ok=True)
    for ending, data in zip(endings, record_files(samples, station), strict=True):
        (folder / f"{stem}{ending}").write_bytes(data)


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for member in members.items():
            archive.writestr(*member)
    return data.getvalue()


def pair(stem, station):
    return dict(zip((f"{stem}.CFG", f"{stem}.dat"), record_files(9, station), strict=True))
