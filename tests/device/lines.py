"""Serial lines to simulated devices, in time that passes only when someone waits."""

import math
import random
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from app.device.clock import Clock
from app.device.errors import PortError
from app.device.port import Port
from app.device.profiles import PROFILES
from app.device.state import Connection, LinkStatus
from app.errors import CancelledError
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.simulator.device import Pacer, SimulatedDevice, make_test_set, simulate
from app.simulator.server import serve

ROOT = Path(__file__).resolve().parents[2]


class FakeClock(Clock):
    def __init__(self):
        self.time_s = 0.0

    def now(self):
        return self.time_s

    def wait(self, seconds, interrupt=None):
        self.time_s += max(seconds, 1e-6)


class PacedPort(Port):
    """Bytes take their time on the wire. `damage(data, sent)` returns what arrives instead."""

    def __init__(self, device, baud=9600, damage=None, clock=None):
        super().__init__("COM9", baud, clock or FakeClock())
        self.device = device
        self.damage = damage or (lambda data, sent: data)
        self.delay_s = 0.0  # before each reply
        self.unplugged = False
        self.writes = []
        self._pacer = Pacer(device, self.clock)
        self._arriving = deque()

    def open(self):
        if self.unplugged:
            raise PortError("COM9 has gone.")

    def close(self):
        self._arriving.clear()

    def wait(self, seconds):
        """Let time pass, with nobody reading."""
        end_s = self.now() + seconds
        while self.now() < end_s:
            self.clock.wait(min(end_s - self.now(), 0.5), self.interrupted)
            self.inject(self._pacer.catch_up())

    def inject(self, data, delay_s=0.0):
        """Put bytes on the line towards the host."""
        at_s = max(self.now() + delay_s, self._arriving[-1][0] if self._arriving else 0)
        size = max(self.baud // 200, 1)
        for start in range(0, len(data), size):
            piece = data[start : start + size]
            at_s += self.wire_s(len(piece))
            self._arriving.append((at_s, piece))

    def _write(self, data):
        self.open()
        self.writes.append(data)
        self.inject(self._pacer.catch_up())
        if reply := self.device.receive(self.damage(data, True)):
            self.inject(self.damage(reply, False), self.wire_s(len(data)) + self.delay_s)

    def _read(self, timeout_s):
        self.open()
        due_s = self._arriving[0][0] - self.now() if self._arriving else timeout_s
        self.clock.wait(min(timeout_s, due_s), self.interrupted)
        self.inject(self._pacer.catch_up())
        data = b""
        while self._arriving and self._arriving[0][0] <= self.now():
            data += self._arriving.popleft()[1]
        return data


class Scripted(SimulatedDevice):
    """Answers every write with `answer(data)`."""

    def __init__(self, answer=lambda data: b""):
        self.answer = answer

    def run_until(self, time_s):
        return b""

    def receive(self, data):
        return self.answer(data)


def simulated(profile="native", scenario="steady", allow_writes=True):
    """A simulated device, and the test set that feeds it."""
    test_set = make_test_set(scenario)
    return simulate(profile, test_set, allow_writes=allow_writes), test_set


def frozen_relay(scenario="steady", at_s=0.0, allow_writes=True):
    """A native relay whose engine has stopped: its values are known, and its time is free."""
    relay, _ = simulated("native", scenario, allow_writes)
    relay.run_until(at_s)
    relay.unit.run_until = lambda time_s: ()
    return relay


def make_driver(port, profile="native", **options):
    profile = PROFILES[profile]
    driver = profile.driver_class(profile.complete(Connection("COM9", profile.name, options)), port)
    driver.takes_events = True
    return driver


def connect(port, profile="native", **options):
    """A driver that has polled once, as a session's has."""
    driver = make_driver(port, profile, **options)
    driver.connect()
    driver.poll()
    driver.update(link=LinkStatus.CONNECTED)
    return driver


def edited(settings, changes):
    return describe(Settings.from_values(settings.values).edited(changes))


def one_in_ten(seed):
    """Damage one message in ten: flip a bit, lose bytes, add some, cut it short, or lose it."""
    chance = random.Random(seed)

    def damage(data, sent):
        if chance.random() >= 0.1:
            return data
        at = chance.randrange(len(data))
        head, tail = data[:at], data[at:]
        return chance.choice(
            [
                head + bytes([tail[0] ^ 1 << chance.randrange(8)]) + tail[1:],
                head + tail[chance.randint(1, 8) :],
                head + chance.randbytes(chance.randint(1, 8)) + tail,
                head + b"\n" + tail,
                head,
                b"",
            ]
        )

    return damage


def until(condition, timeout_s=30):
    """Wait for another thread or process to bring something about."""
    end_s = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < end_s, "it never happened"
        time.sleep(0.005)
    return result


@contextmanager
def opened(port):
    port.open()
    try:
        yield port
    finally:
        port.close()


@contextmanager
def serving(relay, port):
    """Serve on a thread, and give the name of the port."""

    def run():
        with suppress(CancelledError):
            serve(relay, port, math.inf)

    with opened(port):
        thread = threading.Thread(target=run, daemon=True)
        thread.start()
        try:
            yield port.name
        finally:
            port.interrupted.set()
            thread.join()


@contextmanager
def served(*arguments):
    """Run `mhoscope serve` in a second process, and give the port that it prints."""
    command = [sys.executable, str(ROOT / "main.py"), "serve", "--seconds", "170", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def lacking(relay, *prefixes):
    """Make a native relay leave these settings out of its replies and its records."""

    def kept(values):
        return {key: value for key, value in values.items() if not key.startswith(prefixes)}

    get, keep = relay._console._do_get, relay.unit.memory.keep

    def get_less(*words):
        reply = kept(get(*words))
        return reply | (
            {"sections": list(kept(dict.fromkeys(reply["sections"])))}
            if "sections" in reply
            else {}
        )

    def keep_less(record, *rest):
        saved = replace(record.relay_settings, values=kept(record.relay_settings.values))
        keep(replace(record, relay_settings=saved), *rest)

    relay._console._do_get, relay.unit.memory.keep = get_less, keep_less
    return relay
