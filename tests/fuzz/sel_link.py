"""Fuzz targets for what an SEL relay sends, and for the simulated one's port."""

from contextlib import suppress

from app.device.sel.history import targets_of
from app.device.sel.live import reading_of
from app.errors import MhoscopeError
from app.protocol.sel import checksums, commands, fast_meter, logs, meter
from app.protocol.sel.replies import ReplyReader
from app.protocol.sel.ymodem import ASK, Receiver, Sender
from tests.device.sel.relays import READS, relay
from tests.fuzz.target import SEPARATOR, Target, joined

READERS = {
    "MET": lambda text: reading_of(meter.read_meter(text), {}, None, 0),
    "TAR": meter.read_targets,
    "GRO": meter.read_group,
    "ID": checksums.read_id,
    "CEV": lambda text: (checksums.report_size(text), checksums.read_report(text)),
    "CHI": lambda text: [*map(targets_of, logs.read_compressed_history(text))],
    "HIS": lambda text: [(targets_of(r), r.stamp.time("MDY")) for r in logs.read_history(text)],
    "SER": lambda text: logs.possible_orders(row.stamp for row in logs.read_sequence(text)),
}


def logged_in(series=400):
    device = relay(series)
    device.receive(b"ACC\rOTTER\r")
    return device


def reply(data):
    if found := ReplyReader("MET").feed(data):
        for read in READERS.values():
            with suppress(MhoscopeError):
                read(found.text)


def reply_seeds():
    for device in (logged_in(300), logged_in(400)):
        yield from (device.receive(f"{c}\r".encode()) for c in READERS if c != "CEV")
        yield device.console.answer("CEV 1 L1", 0)


def binary(data):
    configuration, _, values = data.partition(SEPARATOR)
    fast_meter.without_frames(data)
    fast_meter.read_analogs(values, fast_meter.read_layout(configuration))


def binary_seeds():
    return [joined(*map(logged_in().receive, commands.FAST_METER))]


def transfer(data):
    receiver = Receiver()
    for part in data.split(SEPARATOR):
        assert (receiver.feed(part) or receiver.time_out()) in commands.YMODEM


def transfer_seeds():
    sender = Sender("A", b"abc")
    return [joined(*map(sender.feed, (ASK, b"\x06C", b"\x06", b"\x15", b"\x06C")))]


def console(data):
    logged_in().receive(data)
    assert READS.fullmatch(commands.typed(data.decode("latin-1")).encode() + b"\r")


TARGETS = {
    "sel-reply": Target(reply, reply_seeds),
    "sel-fast-meter": Target(binary, binary_seeds, is_text=False),
    "sel-ymodem": Target(transfer, transfer_seeds, is_text=False),
    "sel-console": Target(console, lambda: [b"his 5\r", b"sho l 2\r", b"cev 1\r", b"tar z1g\r"]),
}
