import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from app.device.dnp3.client import Client
from app.device.dnp3.native_table import ROWS
from app.device.state import Connection
from app.errors import MhoscopeError
from app.protection.settings.files import load_settings
from app.protection.status import STATUS
from app.protocol.dnp3.application import STATIC
from app.protocol.dnp3.objects import Code, Crob, Kind
from tests.device.lines import PacedPort, connect, simulated

TESTS = Path(__file__).parents[2]


def relay(scenario="steady", allow_writes=True):
    port = PacedPort(simulated("dnp3", scenario, allow_writes)[0], 115200)
    return port, connect(port, "dnp3", point_map="mhoscope")


def test_no_published_index_has_changed():
    published = re.findall(r"(\w+) (\d+) (.+)", (TESTS / "samples/native-points-1.txt").read_text())
    assert {(row.kind.name, str(row.index), row.name) for row in ROWS} >= set(published)
    assert published


def test_every_status_bit_has_one_point_and_no_index_is_shared():
    assert sorted(row.name for row in ROWS if row.kind is Kind.BINARY) == sorted(STATUS)
    assert max(Counter((row.kind, row.index) for row in ROWS).values()) == 1
    assert max(Counter(row.name for row in ROWS).values()) == 1


def test_the_expanded_mho_is_held_with_the_trip():
    port, driver = relay("close-in")
    port.wait(1)
    driver.poll()
    reading = driver.state.reading
    assert reading.status["TRIP"] and not reading.status["Z1"]
    tail = complex(reading.quantities["mho_tail_r_ohm"], reading.quantities["mho_tail_x_ohm"])
    source = 0.6 * load_settings().line.z1
    assert tail == pytest.approx(-source / 2, rel=0.1)  # half of the polarising voltage is memory


def test_a_healthy_line_reads_as_balanced_nominal_voltage():
    _, driver = relay()
    reading = driver.state.reading
    nominal = 230e3 / np.sqrt(3) * np.exp(-2j * np.pi / 3 * np.arange(3))
    assert reading.phasors[:3] == pytest.approx(nominal, rel=0.02)
    assert reading.impedances[0] == pytest.approx(reading.phasors[0] / reading.phasors[3], rel=1e-3)
    assert reading.frequency_hz == pytest.approx(60, abs=0.005)
    assert (reading.status["52A"], driver.state.targets) == (True, None)


def test_a_live_poll_takes_under_a_tenth_of_a_second_at_115200_baud():
    port = PacedPort(simulated("dnp3")[0], 115200)
    Client(port, Connection()).read(STATIC)
    assert port.now() < 0.1


def test_a_fault_gives_stamped_events_and_targets_which_controls_then_clear():
    port, driver = relay("ag-50")
    port.wait(1)
    driver.poll()
    times = {event.name: event.time for event in driver.state.events if event.state}
    opened = next(event for event in driver.state.events if event.name == "52A")
    assert 0.02 < (opened.time - times["TRIP"]).total_seconds() < 0.1
    assert driver.state.targets.elements == ("Z1",)
    assert driver.state.targets.location_pu == pytest.approx(0.5, abs=0.03)
    driver.control_allowed = True
    driver.reset_targets()
    driver.operate_breaker(close=True)
    port.wait(0.3)
    driver.poll()
    assert (driver.state.targets, driver.state.reading.status["52A"]) == (None, True)


@pytest.mark.parametrize(
    ("allow_writes", "command", "cause"),
    [
        (False, Crob(0, Code.TRIP), "not authorized"),
        (True, Crob(0, Code.PULSE_ON), "not supported"),
        (True, Crob(9, Code.TRIP), "not supported"),
    ],
)
def test_the_relay_refuses_controls_that_it_should(allow_writes, command, cause):
    port, _ = relay(allow_writes=allow_writes)
    with pytest.raises(MhoscopeError, match=cause):
        Client(port, Connection()).operate(command)
