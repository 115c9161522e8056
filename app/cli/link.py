"""What the commands that talk to a device share."""

import argparse
import getpass
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from app.cli.console import is_terminal
from app.device.driver import Keeper
from app.device.errors import LoginError
from app.device.options import Option
from app.device.profiles import PROFILES, profile_named
from app.device.session import Session
from app.device.state import Connection
from app.errors import MhoscopeError
from app.simulator.session import WiredSession

PASSWORD_VARIABLE = "MHOSCOPE_PASSWORD"

_SWITCH = {"on": True, "off": False}


def add_profile(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "--profile",
        required=required,
        choices=PROFILES,
        help="the kind of device; it is never guessed",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def add_connection(parser: argparse.ArgumentParser, required: bool = True) -> None:
    """The port, the profile, and a flag for each option that any profile declares."""
    parser.add_argument(
        "--port",
        required=required,
        help="such as COM3, /dev/ttyUSB0, socket://HOST:PORT, telnet://HOST:PORT or sim",
    )
    add_profile(parser, required)
    group = parser.add_argument_group("options of the link", "By default, the profile's own.")
    for option in _options().values():
        flag, text = _flag(option), option.help.replace("%", "%%")
        if isinstance(option.default, bool):
            group.add_argument(flag, dest=option.name, choices=_SWITCH, help=text)
        elif not option.takes_any:
            group.add_argument(
                flag, dest=option.name, type=_one_of(option), choices=option.choices, help=text
            )
        else:
            kind = type(option.default)
            metavar = option.metavar or (
                "FILE" if option.folder else "TEXT" if kind is str else "N"
            )
            group.add_argument(flag, dest=option.name, type=kind, metavar=metavar, help=text)


def connection_from(arguments: argparse.Namespace) -> Connection:
    """A value that the profile has no use for is passed over, but a file is refused."""
    profile, values = profile_named(arguments.profile), {}
    for name, option in _options().items():
        if (value := getattr(arguments, name)) is None:
            continue
        if profile.option(name):
            values[name] = _SWITCH[value] if isinstance(option.default, bool) else value
        elif option.folder and value:
            raise MhoscopeError(
                f"The {profile.name} profile takes no {option.label.lower()}. "
                f"Leave out {_flag(option)}."
            )
    return Connection(arguments.port, profile.name, values)


@contextmanager
def connected(
    arguments: argparse.Namespace, keeper: Keeper | None = None, *, take_events: bool = False
) -> Iterator[Session]:
    """A session that has polled its device once. It gives up where the window would try again."""
    session = WiredSession(connection_from(arguments), apart=False)
    session.set_watched(False)
    if keeper:
        session.keep_events(keeper, take=take_events)
    if (password := os.environ.get(PASSWORD_VARIABLE)) is not None:
        session.give_password(password)
    first_poll = session.connected()
    session.start()
    try:
        if password is None and isinstance(error := first_poll.exception(), LoginError):
            session.give_password(_password(error))
            first_poll = session.connected()
        first_poll.result()
        yield session
    finally:
        session.close(wait_s=1.0)


def _password(error: LoginError) -> str:
    if not is_terminal(sys.stdin):
        raise MhoscopeError(f"{error} Set {PASSWORD_VARIABLE}, or run this at a terminal.")
    return getpass.getpass(f"{error} Password: ")


def _options() -> dict[str, Option]:
    return {option.name: option for profile in PROFILES.values() for option in profile.options}


def _one_of(option: Option) -> Callable[[str], object]:
    """A choice in any case, or its first letter, as E for even parity."""

    def choice(text: str) -> object:
        named = (c for c in option.choices if text.lower() in (str(c).lower(), str(c)[:1].lower()))
        return next(named, text)

    return choice


def _flag(option: Option) -> str:
    return f"--{option.flag or option.name.replace('_', '-')}"
