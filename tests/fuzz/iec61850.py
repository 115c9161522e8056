"""Fuzz targets for SCL files, for what an IEC 61850 relay sends, and for the simulated one."""

from contextlib import suppress
from functools import cache

from app.errors import MhoscopeError
from app.formats.families import change
from app.formats.settings_files import choices, read_settings
from app.progress import Progress
from app.protocol.mms import association, files, services
from app.protocol.mms.describe import Describer
from app.protocol.mms.transport import Transport
from app.protocol.mms.values import shape_of
from tests.device.iec61850.relays import connected, record_files, simulated
from tests.fuzz.target import SAMPLES, SEPARATOR, Target, joined, saved

NUMBER = 1
REQUESTS = (
    services.identify(),
    services.list_names(None, None),
    services.describe("LinerelayMEAS/MMXU1$MX$Hz"),
    services.read({"LinerelayMEAS/LLN0$ST$Beh$stVal": shape_of(1)}),
    services.write("LinerelayPROT/Z1PDIS1$SE$PoRch$setMag$f", 9.0),
    files.list_files("", None),
    files.open_file("a.cfg"),
    files.read_block(1),
    files.close_file(1),
)
ASSOCIATION = association.request(association.Address(), 1000, "word")


def scl(data):
    with saved(data, "relay.cid") as path:
        choices(path)
        settings = read_settings(path)
        for zone in settings.zones:
            change(settings, zone, "reach_ohm", 5.0)


def relay():
    device, line = simulated()
    parts = zip(("a.cfg", "a.dat"), record_files(4), strict=True)
    held = {files.File(name, len(data), None): data for name, data in parts}
    device.relay.files = lambda: held
    return device, line


shared_relay = cache(relay)


def reply(data):
    for is_client in (True, False):
        list(Describer(is_client).feed(data))
        list(Describer(is_client).feed(Transport().send(data)))
    with suppress(MhoscopeError):
        Transport().feed(data)
    with suppress(MhoscopeError):
        association.read_answer(data)
    for request in REQUESTS:
        with suppress(MhoscopeError):
            request.reply(data, NUMBER)


def request(data):
    device, sender = shared_relay()[0], Transport()
    device.hang_up()
    for part in data.split(SEPARATOR):
        list(Describer(is_client=True).feed(sender.send(part)))
    return b"".join(device.receive(sender.send(part)) for part in data.split(SEPARATOR))


def request_seeds():
    return [joined(ASSOCIATION, *(each.message(NUMBER) for each in REQUESTS))]


def reply_seeds():
    return [unit.data for unit in Transport().feed(request(request_seeds()[0]))]


def session(data):
    """The whole driver. Each three bytes are a place in the replies, and what to put there."""
    device, line = relay()
    changes = {int.from_bytes(data[at : at + 2]): data[at + 2] for at in range(0, len(data) - 2, 3)}
    receive, sent = device.receive, [0]

    def spoilt(asked):
        answer = receive(asked)
        sent[0] += len(answer)
        return bytes(changes.get(at, b) for at, b in enumerate(answer, sent[0] - len(answer)))

    device.receive, device.run_until = spoilt, lambda _: b""
    with connected("sim", line) as driver:
        for entry in driver.state.records:
            driver.download(entry, Progress())


TARGETS = {
    "scl": Target(scl, lambda: [(SAMPLES / "mho.cid").read_bytes()]),
    "mms-reply": Target(reply, reply_seeds, is_text=False),
    "mms-request": Target(request, request_seeds, is_text=False),
    "mms-session": Target(session, lambda: [b"\xff\xff\x00"], is_text=False),
}
