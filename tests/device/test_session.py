import gc
import threading
import weakref
from importlib.util import find_spec

import pytest

from app.device import session as sessions
from app.device.clock import Clock
from app.device.errors import LinkError
from app.device.profiles import PROFILES
from app.device.session import Session
from app.device.state import Capability, Connection, LinkStatus
from app.device.traffic import MAX_BYTES, Traffic
from app.errors import CancelledError, MhoscopeError
from app.progress import Progress
from app.protection.settings.files import load_settings
from app.protection.settings.neutral import describe
from app.simulator.device import MAX_LAG_S, Pacer
from app.simulator.session import WiredSession
from tests.device.lines import FakeClock, PacedPort, Scripted, frozen_relay, until

SIMULATED = [name for name in PROFILES if find_spec(f"app.simulator.{name}")]


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(sessions, "RETRY_S", 0.02)
    started = []

    def start(port=None, profile="native"):
        connection = Connection(port.name if port else "sim", profile)
        started.append(Session(connection, port) if port else WiredSession(connection))
        started[-1].start()
        return started[-1]

    yield start
    for session in started:
        session.close(wait_s=10)


def real_time(device, baud=4_000_000):
    return PacedPort(device, baud, clock=Clock())


@pytest.mark.parametrize("profile", SIMULATED)
def test_every_profile_connects_to_its_simulated_device_and_explains_what_it_lacks(start, profile):
    session = start(profile=profile)
    assert session.connected().result().link is LinkStatus.CONNECTED
    assert session.state.simulated
    for capability in Capability:
        assert session.profile.can(capability) or session.why_not(capability).endswith(".")


@pytest.mark.parametrize("profile", SIMULATED)
def test_a_closed_session_is_freed_without_waiting_for_the_garbage_collector(profile):
    session = WiredSession(Connection(profile=profile))
    session.start()
    parts = session.submit(lambda driver: [weakref.ref(driver), weakref.ref(driver.port)]).result()
    gc.disable()
    try:
        session.close(wait_s=10)
        del session
        assert [part() for part in parts] == [None, None]
    finally:
        gc.enable()


def test_the_main_job_runs_on_the_embedded_relay(start):
    session = start()
    session.connected().result()
    wanted = describe(load_settings().edited({"zone1.reach_ohm": 25}))
    assert session.send_settings(wanted).result() == wanted
    session.test_set.apply_fault()
    (entry,) = until(lambda: session.state.records)
    assert session.download(entry).result().relay_settings.values == wanted.values
    with pytest.raises(MhoscopeError, match="without being stopped"):
        session.capture().result()


def test_a_real_device_is_read_only_until_control_is_allowed(start):
    port = real_time(frozen_relay())
    session = start(port)
    settings = session.connected().result().settings
    for refused in (
        session.send_settings(settings),
        session.select_group(2),
        session.reset_targets(),
        session.operate_breaker(False),
        session.set_clock(),
        session.type_command("RESET"),
    ):
        assert "read-only" in str(refused.exception())
    words = {data[6:].split(b"*")[0].split()[0] for data in port.writes[:] if data[:1] == b"$"}
    assert words == {b"ID", b"STATUS", b"WAVE", b"GET"}
    session.allow_control(True)
    session.select_group(2).result()
    assert session.state.group == 2


def test_the_link_recovers_by_itself_and_keeps_no_control_for_later(start):
    port = real_time(frozen_relay())
    session = start(port)
    session.allow_control(True)
    session.connected().result()
    port.unplugged = True
    until(lambda: session.state.link is LinkStatus.RECOVERING)
    old = session.state.reading
    assert "has gone" in session.state.problem
    assert isinstance(session.operate_breaker(False).exception(), LinkError)
    port.unplugged = False
    until(lambda: session.state.link is LinkStatus.CONNECTED)
    assert session.state.problem == ""
    assert session.state.reading.received_s > old.received_s
    assert not any(b"BREAKER" in data for data in port.writes[:])


def test_a_hidden_window_is_sent_no_snapshots():
    session = WiredSession(Connection())
    session.set_watched(False)
    session.start()
    state = session.connected().result()
    session.close(wait_s=10)
    assert state.reading is not None
    assert state.snapshot is None


class Stalls(Progress):
    """Holds up the relay's replies as soon as the download is under way."""

    def __init__(self, port):
        super().__init__()
        self.port = port

    def report(self, done, total):
        self.port.delay_s = 60
        super().report(done, total)


def test_closing_in_mid_transfer_ends_every_request_and_the_thread(start):
    relay = frozen_relay("ag-50", 1)
    threads = set(threading.enumerate())
    for _ in range(5):
        port = real_time(relay)
        progress = Stalls(port)
        session = start(port)
        entry = session.connected().result().records[0]
        futures = [session.download(entry, progress), session.read_settings()]
        until(lambda progress=progress: progress.fraction is not None)
        session.close(wait_s=30)
        assert all(isinstance(future.exception(0), CancelledError) for future in futures)
        assert session.state.link is LinkStatus.DISCONNECTED
    assert isinstance(session.read_settings().exception(0), CancelledError)
    assert set(threading.enumerate()) <= threads


def test_closing_does_not_wait_for_a_port_that_hangs(start):
    port, entered, release = real_time(Scripted()), threading.Event(), threading.Event()
    port.open = lambda: (entered.set(), release.wait())
    session = start(port)
    pending = session.connected()
    entered.wait()
    session.close()
    assert isinstance(pending.exception(0), CancelledError)
    release.set()


def test_a_bug_in_a_driver_is_logged_and_shown(start, caplog):
    session = start(real_time(Scripted(lambda data: 1 / 0)))
    assert "ZeroDivisionError" in until(lambda: session.state.problem)
    assert "Traceback" in caplog.text


def test_after_the_computer_sleeps_the_simulation_skips_and_the_clock_jumps():
    relay, clock = frozen_relay(), FakeClock()
    pacer, before_ms = Pacer(relay, clock), relay.unit.time_ms()
    clock.wait(3600 + MAX_LAG_S)
    pacer.catch_up()
    assert relay.unit.time_ms() - before_ms == pytest.approx(3_600_000, abs=1)


def test_a_device_slower_than_real_time_leaves_time_to_answer():
    clock, device, steps = FakeClock(), Scripted(), [0.0]

    def run_until(time_s):
        clock.wait(2 * (time_s - steps[-1]))
        steps.append(time_s)
        return b""

    device.run_until = run_until
    pacer = Pacer(device, clock)
    clock.wait(1)
    for _ in range(30):
        pacer.catch_up()
        clock.wait(0.001)
    assert clock.now() < 2


def test_traffic_keeps_only_the_latest():
    traffic = Traffic()
    for _ in range(3000):
        traffic.add(bytes(1000), sent=False)
    assert sum(len(chunk.data) for chunk in traffic.after()) <= MAX_BYTES
    assert [chunk.number for chunk in traffic.after(2998)] == [2999, 3000]
    assert traffic.bytes_received == 3_000_000
