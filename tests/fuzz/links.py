"""Fuzz targets for the wire. Checksums are put right, so that damage reaches what is behind."""

import re
from dataclasses import replace
from functools import cache, partial

import numpy as np

from app.device.dnp3.map_files import load_point_map
from app.device.traffic import Chunk
from app.device.transcript import Style, Transcript
from app.formats.dsp56807 import to_counts
from app.progress import Progress
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe
from app.protocol import dsp56807, mc56f8323
from app.protocol.dnp3 import application
from app.protocol.dnp3.application import FIN, FIR, SEQUENCE, Function
from app.protocol.dnp3.describe import Describer
from app.protocol.dnp3.link import Frame
from app.protocol.dnp3.objects import Code, Crob, Kind
from app.protocol.native.lines import Line, decode_line, encode_fields
from app.protocol.native.payloads import decode_record, encode_record
from app.protocol.telnet import Telnet
from tests.device.lines import PacedPort, Scripted, connect, frozen_relay, simulated
from tests.formats.samples import three_phase
from tests.fuzz import records
from tests.fuzz.documents import extreme_values
from tests.fuzz.target import SEPARATOR, Target, joined
from tests.protocol.dnp3.station import Station
from tests.protocol.dnp3.wire import fragments_in, from_master, from_outstation

RAW, FRAME, FRAGMENT = b"R", b"F", b"A"  # the first byte of a DNP3 message says which it is
BAUD = 10**7

REQUESTS = [
    (Function.READ, application.INTEGRITY),
    (Function.READ, application.range_of(30, 5, 0, 3) + bytes.fromhex("0102 1701 01 2003 0702")),
    (Function.WRITE, application.CLEAR_RESTART),
    (Function.WRITE, application.time_object(50, 1, 1_700_000_000_000)),
    (Function.SELECT, application.command_objects([Crob(0, Code.TRIP)])),
    (Function.OPERATE, application.command_objects([Crob(0, Code.TRIP)])),
    (Function.DIRECT_OPERATE, bytes.fromhex("2903 1701 00 0000803F 00")),
    (Function.FREEZE_CLEAR, application.all_of(20)),
    (Function.ENABLE_UNSOLICITED, application.EVENTS),
    (Function.ASSIGN_CLASS, application.all_of(60, 2) + application.all_of(30)),
    (Function.MEASURE_DELAY, b""),
    (Function.CONFIRM, b""),
]
COMMANDS = [
    "HELP GET\nID\nSTATUS\nGET 2 zone1\nGET line.z1_ohm\nWAVE 2\nEVENTS 0\nRECORDS 0\nREAD 1 0 9\n",
    "GROUP 2\nRESET\nBREAKER OPEN\nTIME 2026-01-31T12:00:00+01:00\nSTATUS\n",
    'BEGIN 2\nSET zone1.reach_ohm=20 zone2.shape=mho system.station="Mill"\nCOMMIT 3\nABORT\n',
    "BEGIN\n",
]

native_map = cache(partial(load_point_map, "mhoscope"))


def on_the_wire(message, wrap, *addresses):
    kind, rest = message[:1], message[1:]
    if kind == FRAME and rest:
        return Frame(rest[0], *addresses, rest[1:251]).encode()
    return wrap(rest) if kind == FRAGMENT else rest


def fragment(data):
    """With no CRC to work out, this reaches far more of the object parser in a minute."""
    assert Describer().line(Frame(0x44, 1, 10, b"\xc0" + data))


def fragment_seeds():
    seeds = (*outstation_seeds(), *master_seeds())
    return [seed[1:] for seed in seeds if seed.startswith(FRAGMENT) and SEPARATOR not in seed]


def outstation(data):
    station = Station(capacity=4)
    for n, message in enumerate(data.split(SEPARATOR)):
        station.set(Kind.ANALOG, n % 4, 1000 * n)
        station.set(Kind.BINARY, 0, n % 2)
        station.receive(on_the_wire(message, from_master, 10, 1))
        station.run_until(1.5 * n)


def outstation_seeds():
    requests = [application.request(n, *request) for n, request in enumerate(REQUESTS)]
    yield from (FRAGMENT + request for request in requests)
    yield joined(*(FRAGMENT + request for request in requests))
    yield joined(FRAME + b"\xc0", FRAME + b"\xf3\xc0" + requests[0], FRAME + b"\xc9")
    yield joined(FRAME + b"\xc4\x40" + requests[0][:4], FRAME + b"\xc4\x81" + requests[0][4:])
    yield RAW + from_master(requests[0])


def master(data):
    """Each message answers one request, and its sequence number counts from that request's."""
    messages = data.split(SEPARATOR)[::-1]

    def answer(sent):
        asked = next((f for f in fragments_in(sent) if f[1] != Function.CONFIRM), None)
        if asked is None and not messages:
            return b""
        message = messages.pop() if messages else FRAGMENT + application.response(FIR | FIN, 0)
        if asked and message[:1] == FRAGMENT and len(message) > 1:
            control = message[1] & ~SEQUENCE | (message[1] + asked[0]) & SEQUENCE
            message = FRAGMENT + bytes([control]) + message[2:]
        return on_the_wire(message, from_outstation, 1, 10)

    driver = connect(PacedPort(Scripted(answer), BAUD), "dnp3")
    driver.use_map(native_map())
    driver.control_allowed = True
    if messages:
        driver.set_clock()
    if messages:
        driver.reset_targets()
    if messages:
        driver.poll()


def master_seeds():
    station = Station()
    station.set(Kind.ANALOG, 1, 500)
    station.set(Kind.BINARY, 0, 1)
    reply = fragments_in(station.receive(from_master(application.request(0, *REQUESTS[0]))))[0]
    yield FRAGMENT + reply
    for objects in (
        "3301 0701 00e8a1c58b01 0203 1701 00 81 1000",  # an event, timed from a common time
        "1e06 00 0000 01 000000000000f03f 2007 2801000100 01 0000803f 00e8a1c58b01",
        "0101 00 0009 ff03 0301 00 0003 e4 1401 00 0000 01 05000000 6e03 00 0000 414243",
    ):
        yield FRAGMENT + bytes.fromhex(f"c081 0000 {objects}")
    empty, delay = FRAGMENT + b"\xc0\x81\0\0", FRAGMENT + bytes.fromhex("c081 0000 3402 0701 0500")
    yield joined(empty, delay, empty)
    yield FRAGMENT + bytes.fromhex("c081 8008 0202 1701 00 81 00e8a1c58b01")


def console(data):
    """Typed lines and DNP3 messages, in turn. Settings that are staged are committed and run."""
    data += b"\nCOMMIT\n" if data.startswith(b"BEGIN") else b"\n"
    writes = SEPARATOR in data or re.search(rb"(?i)COMMIT|GROUP|RESET|BREAKER|TIME|[\b\x7f]", data)
    relay = simulated()[0] if writes else tripped_relay()  # a new relay is slow to build
    for n, message in enumerate(data.split(SEPARATOR)):
        relay.receive(on_the_wire(message, from_master, 10, 1) if n % 2 else message)
    if writes and relay.unit.memory.latest_event:
        relay.run_until(0)
    relay.hang_up()
    assert decode_line(relay.receive(Line("STATUS", 1).encode()).strip()).text.startswith("OK")


def console_seeds():
    yield from (text.encode() for text in COMMANDS)
    yield Line("GET zone1", 42).encode()
    for request in (REQUESTS[0], REQUESTS[3], (Function.DIRECT_OPERATE, REQUESTS[4][1])):
        yield joined("", FRAGMENT + application.request(0, *request), "STATUS\n")


@cache
def set_commands():
    return [f"SET {encode_fields({k: v})}\n".encode() for k, v in extreme_values(Settings)]


@cache
def tripped_relay():
    return frozen_relay("ag-50", at_s=2)


def driver(data):
    """Each line is the start of a request, a tab and its reply. A real relay answers the rest."""
    text = data.decode("ascii", "ignore")
    replies = dict(line.split("\t", 1) for line in text.split("\n") if "\t" in line)

    def answer(sent):
        request = decode_line(sent.strip()) if sent.startswith(b"$") else None
        for start, reply in replies.items():
            if request and request.text.startswith(start):
                return Line(reply, request.tag).encode()
        return tripped_relay().receive(sent)

    native = connect(PacedPort(Scripted(answer), BAUD))
    if "READ" in text or "RECORDS" in text:
        for entry in native.state.records[:1]:
            native.download(entry, Progress())


def driver_seeds():
    for request in ("ID", "STATUS", "EVENTS 0", "RECORDS 0", "WAVE 1", "GET 1 zone1"):
        start = request if request.startswith("GET") else request.split()[0]
        yield f"{start}\t".encode() + tripped_relay().receive(Line(request).encode()).strip()


def download_seeds():
    yield encode_record(records.fault())
    yield encode_record(
        replace(records.fault(), relay_settings=describe(records.default_settings()))
    )


def dsp56807_link(data):
    connect(PacedPort(Scripted(lambda sent: data), BAUD), "dsp56807").capture()


def dsp56807_seeds():
    cycle = np.arange(24) / 1440
    for volts, amperes in ((132_800, 400), (0, 0)):
        samples = np.vstack([three_phase(cycle, volts), three_phase(cycle, amperes, -10)])
        yield dsp56807.encode_reply(to_counts(samples))


def mc56f8323_link(data):
    reply = on_the_wire(data, bytes, 1, mc56f8323.ADDRESS)
    list(Transcript(Style.DECODED).lines([Chunk(1, 1e9, False, reply)]))
    connect(PacedPort(Scripted(lambda sent: reply), BAUD), "mc56f8323")


def mc56f8323_seeds():
    words = mc56f8323.Words(20000, 1000, 100, 6000, 13000, 9000, 300, 900, 3000, -900, 3200, 31000)
    frame = mc56f8323.reply(words, mc56f8323.ADDRESS, 1)
    return FRAME + bytes([frame.control]) + frame.data, RAW + frame.encode()


def telnet(data):
    whole, split = Telnet().feed(data), Telnet()
    pieces = [split.feed(data[at : at + 3]) for at in range(0, len(data), 3)]
    assert whole == tuple(b"".join(piece[n] for piece in pieces) for n in (0, 1))


def telnet_seeds():
    return [bytes.fromhex("fffb01 fffd00 fffa2c01ffff fff0 0564 ffff 0d00 fff9 fffc00")]


TARGETS = {
    "telnet": Target(telnet, telnet_seeds, is_text=False),
    "dnp3-fragment": Target(fragment, fragment_seeds, is_text=False),
    "dnp3-outstation": Target(outstation, outstation_seeds, is_text=False),
    "dnp3-master": Target(master, master_seeds, is_text=False),
    "native-console": Target(console, console_seeds, lambda data: set_commands()),
    "native-driver": Target(driver, driver_seeds),
    "native-record": Target(lambda data: records.use(decode_record(data)), download_seeds),
    "dsp56807": Target(dsp56807_link, dsp56807_seeds),
    "mc56f8323": Target(mc56f8323_link, mc56f8323_seeds, is_text=False),
}
