"""`mhoscope serve`: a simulated device for other programs to connect to."""

import argparse
import json
import math
import signal
import threading
from contextlib import suppress

from app.cli.link import add_profile
from app.declarations.declaration import MAX_TEXT
from app.device.port import Port
from app.device.profile import Profile
from app.device.profiles import profile_named
from app.device.serial_port import SerialPort
from app.errors import MhoscopeError
from app.grid.scenario import DEFAULT_SCENARIO
from app.simulator.device import SimulatedDevice, make_test_set, simulate
from app.simulator.server import ListeningPort, PtyPort, TelnetListeningPort, serve


def configure(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--pty", action="store_true", help="on a new pseudo-terminal")
    where.add_argument(
        "--tcp",
        type=_address,
        metavar="HOST:PORT",
        help="on a TCP port: 0 takes a free one, and no HOST means 127.0.0.1",
    )
    where.add_argument("--serial", metavar="PORT", help="on a serial port")
    parser.add_argument("--telnet", action="store_true", help="speak Telnet on the TCP port")
    add_profile(parser)
    parser.add_argument("--baud", type=int, metavar="N", help="by default, the profile's")
    parser.add_argument(
        "--scenario", default=DEFAULT_SCENARIO, metavar="NAME", help="a file or a shipped name"
    )
    parser.add_argument(
        "--seconds", type=_seconds, default=math.inf, metavar="N", help="stop after so long"
    )
    parser.add_argument("--serial-number", metavar="TEXT", help="for a relay to report")
    parser.add_argument(
        "--series", type=int, choices=(300, 400), default=300, help="the dialect of an SEL relay"
    )
    parser.add_argument("--allow-writes", action="store_true", help="accept settings and controls")


def run(arguments: argparse.Namespace) -> int:
    profile = profile_named(arguments.profile)
    test_set = make_test_set(arguments.scenario)
    device = simulate(profile.name, test_set, allow_writes=arguments.allow_writes)
    device.configure({"series": arguments.series})
    if arguments.serial_number:
        device.set_serial_number(arguments.serial_number[:MAX_TEXT])
    port = _port(arguments, profile, device)
    port.open()
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            print(json.dumps({"port": port.name}) if arguments.json else port.name, flush=True)
            serve(device, port, arguments.seconds)
    finally:
        port.close()
    return 0


def _port(arguments: argparse.Namespace, profile: Profile, device: SimulatedDevice) -> Port:
    if arguments.telnet and not arguments.tcp:
        raise MhoscopeError("--telnet needs --tcp HOST:PORT.")
    if (usual := profile.option("baud")) is None and (arguments.telnet or not arguments.tcp):
        raise MhoscopeError(f"The {profile.name} profile runs only on plain TCP. Use --tcp.")
    if arguments.pty:
        return PtyPort()
    if arguments.tcp:
        host, number = arguments.tcp
        kind = TelnetListeningPort if arguments.telnet else ListeningPort
        return kind(host, number, device.hang_up)
    assert usual is not None
    return SerialPort(
        arguments.serial, int(usual.default) if arguments.baud is None else arguments.baud
    )


def _address(text: str) -> tuple[str, int]:
    host, _, number = text.removeprefix("socket://").rpartition(":")
    if not number.isdecimal() or int(number) > 65535:
        raise argparse.ArgumentTypeError("give HOST:PORT, such as 127.0.0.1:20000")
    return host.strip("[]") or "127.0.0.1", int(number)


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text)
    raise argparse.ArgumentTypeError("give a number of seconds, 0 or more")
