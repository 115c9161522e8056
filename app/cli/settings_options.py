"""What the commands that take any relay's settings share."""

import argparse

from app.errors import MhoscopeError
from app.formats.families import supply
from app.formats.settings_files import is_own_file, read_settings
from app.model.settings import RelaySettings
from app.protection.settings.files import describe_file
from app.protection.settings.neutral import describe, own_settings
from app.storage.folders import locate


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("another maker's settings")
    group.add_argument("--relay", metavar="NAME", help="which relay of a QuickSet or SCL file")
    group.add_argument("--group", metavar="N", type=int, help="default: the active or first group")
    for flag, what in (("ct", "amperes"), ("vt", "volts")):
        text = f"primary over secondary {what}, if the settings do not say"
        group.add_argument(f"--{flag}-ratio", metavar="RATIO", type=float, help=text)
    group.add_argument(
        "--frequency", type=int, choices=(50, 60), help="in Hz, if the settings do not say"
    )


def chosen_settings(name_or_path: str, arguments: argparse.Namespace) -> RelaySettings:
    """A preset, or a file of any family."""
    path = locate("presets", name_or_path)
    if is_own_file(path):
        if arguments.relay is not None or arguments.group is not None:
            raise MhoscopeError(f"{name_or_path} holds one group of one relay: none to choose.")
        return describe_file(path)
    settings = read_settings(path, arguments.relay, arguments.group)
    own = own_settings(settings)
    return describe(own) if own else with_supplied(settings, arguments)


def with_supplied(settings: RelaySettings, arguments: argparse.Namespace) -> RelaySettings:
    return supply(
        settings,
        ct_ratio=arguments.ct_ratio,
        vt_ratio=arguments.vt_ratio,
        frequency_hz=arguments.frequency,
    )
