"""Simulated SEL relays on a paced line, with the ways in which real ones differ."""

import copy
import re
from functools import cache

from app.device.state import LinkStatus
from app.protocol.sel.replies import frame
from tests.device.lines import PacedPort, make_driver, simulated

# Written out apart from the product's list, so that each checks the other.
READS = re.compile(
    rb"(|ID|ACC|STA|MET|GRO|(HIS|CHI|SER|TAR)( \d+)?|SHO( L)?( [1-6])?|SHO G|EVE \d+"
    rb"|TAR (TRIP|52A|52AA1|LOP|TLED_[19]|[MZ][1-5][PG])|CEV \d+( R| R L\d+| S8| S16)?"
    rb"|FILE READ EVENTS HR_\d+\.(CFG|DAT|HDR))\r|\x18+|\x11|\xa5[\xc1\xd1]|C|\x06C?|\x15"
)


@cache
def _run(series, scenario, until_s):
    device, _ = simulated("sel", scenario)
    device.configure({"series": series})
    for step in range(1, round(until_s * 4) + 1):
        device.run_until(step / 4)
    device.relay.unit.run_until = lambda time_s: ()
    return device


def relay(series=300, scenario="ag-50", until_s=3.0):
    """Its engine has stopped, so that time is free."""
    original = _run(series, scenario, until_s)
    device, _ = simulated("sel")
    device.configure({"series": series})
    for name, value in vars(original.relay).items():
        setattr(device.relay, name, value if name == "_latest" else copy.copy(value))
    return device


def loaded(series=300):
    return relay(series, "steady", 0.5)


def log_in(device, baud=38400, password="OTTER", damage=None, **options):
    port = PacedPort(device, baud, damage)
    driver = make_driver(port, "sel", **options)
    driver.password = password
    driver.connect()
    driver.poll()
    driver.update(link=LinkStatus.CONNECTED)
    return driver


def poll_for(driver, seconds):
    end_s = driver.port.now() + seconds
    while driver.port.now() < end_s:
        driver.port.wait(driver.poll_interval_s)
        driver.poll()


def answering(device, pattern, answer):
    """Have `answer(line, usual)` reply to these commands. `usual` gives the relay's own bytes."""
    usual = device.console.answer

    def changed(line, time_s):
        if re.fullmatch(pattern, line) and not device.console.wanted_level:
            return answer(line, lambda: usual(line, time_s))
        return usual(line, time_s)

    device.console.answer = changed
    return device


def saying(device, pattern, text):
    return answering(device, pattern, lambda *_: frame(text) + device.console.prompt)


def refusing(device, pattern):
    return saying(device, pattern, "Invalid Command\r\n")


def ignoring(device, pattern):
    return answering(device, pattern, lambda *_: b"")


def only_reads(writes, password="OTTER"):
    """Whether every write is a read, or the password just after ACC."""
    pairs = zip([b"", *writes], writes, strict=False)
    login = (b"ACC\r", f"{password}\r".encode())
    return all(READS.fullmatch(data) or (before, data) == login for before, data in pairs)
