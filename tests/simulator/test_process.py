import os
import signal
import subprocess
import sys

import pytest

from app.device.state import Connection, LinkStatus
from app.errors import MhoscopeError
from app.grid.scenario import load_scenario
from app.simulator.process import simulator_process
from app.simulator.session import WiredSession
from tests.device.lines import ROOT, edited, until

WINDOW = """
import sys
from app.device.state import Connection
from app.simulator.session import WiredSession
session = WiredSession(Connection())
session.start()
session.connected().result()
print("running", flush=True)
sys.stdin.read()
"""


@pytest.fixture
def start():
    sessions = []

    def start(memory=None, profile="native"):
        sessions.append(WiredSession(Connection(profile=profile), memory))
        sessions[-1].start()
        sessions[-1].connected().result()
        return sessions[-1]

    yield start
    for session in sessions:
        session.close(wait_s=10)


def send(session, reach_ohm, group=None):
    wanted = edited(session.state.settings, {"zone1.reach_ohm": reach_ohm})
    return session.send_settings(wanted, group).result()


def test_the_process_ends_when_the_window_is_killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WINDOW], cwd=ROOT, text=True, **pipes) as window:
        assert window.stdout.readline() == "running\n"
        window.kill()
        # Its children share its output, which ends only when the last of them has.
        assert window.communicate(timeout=60)[0] == ""


def test_a_fault_on_one_relay_leaves_another_alone(start):
    first, second = start(), start()
    assert simulator_process().pid != os.getpid()
    first.test_set.apply_fault()
    assert until(lambda: first.state.targets).elements[0] == "Z1"
    until(lambda: not first.test_set.state.breaker_closed)
    assert second.state.targets is None and second.test_set.state.breaker_closed


def test_each_relay_keeps_its_own_groups_across_a_restart(start, tmp_path):
    oak = start(tmp_path / "new" / "oak.toml")
    first, third = send(oak, 21), send(oak, 23, group=3)
    oak.select_group(3).result()
    oak.close(wait_s=10)
    again, elm = start(tmp_path / "new" / "oak.toml"), start(tmp_path / "elm.toml")
    assert (again.state.group, again.state.settings) == (3, third)
    assert again.read_settings(1).result() == first
    assert again.test_set.settings.zone1.reach_ohm == 23
    assert elm.state.settings.zones[0].reach_ohm == 30.304


def test_a_memory_of_format_1_is_recalled(start):
    state = start(ROOT / "tests" / "samples" / "simulated-relay-1.toml").state
    assert (state.group, state.settings.zones[0].reach_ohm) == (2, 25)


def test_a_damaged_memory_is_reported_and_left_as_it_is(start, tmp_path):
    (memory := tmp_path / "oak.toml").write_text("format = 1\nactive = 9\n")
    session = start(memory)
    assert "oak.toml: has no [group1]" in session.take_problem()
    send(session, 21)
    assert memory.read_text() == "format = 1\nactive = 9\n"


def test_a_killed_process_is_started_again_with_the_same_scenario_and_settings(start, tmp_path):
    session = start(tmp_path / "oak.toml")
    held, scenario = send(session, 21), load_scenario("harmonics")
    session.test_set.load(scenario)
    killed = simulator_process()
    os.kill(killed.pid, signal.SIGTERM)
    until(lambda: session.state.link is LinkStatus.RECOVERING)
    until(lambda: session.state.link is LinkStatus.CONNECTED)
    assert simulator_process() is not killed
    assert (session.read_settings().result(), session.test_set.scenario) == (held, scenario)


def test_a_mistake_in_a_scenario_is_refused_at_once(start):
    test_set = start().test_set
    before = test_set.scenario
    with pytest.raises(MhoscopeError, match="position_pu"):
        test_set.adjust(before.edited({"fault.position_pu": 99}))
    assert test_set.scenario == before


def test_every_shipped_scenario_crosses_to_the_process_and_back(start):
    session = start()
    for path in (ROOT / "resources" / "scenarios").glob("*.toml"):
        session.test_set.load(scenario := load_scenario(path))
        setup = session.test_set.setup
        session.type_command("ID").result()
        assert session.test_set.scenario == scenario
        assert session.test_set.setup is setup
    assert session.take_problem() == ""
