"""`mhoscope download`: save a device's records as COMTRADE."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from app.cli.link import add_connection, connected
from app.device.profiles import profile_named
from app.device.session import Session
from app.device.state import Capability
from app.errors import MhoscopeError
from app.model.record import Record
from app.project.library import Library


def configure(parser: argparse.ArgumentParser) -> None:
    add_connection(parser)
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="where to save")


def run(arguments: argparse.Namespace) -> int:
    profile = profile_named(arguments.profile)
    if not profile.can(Capability.RECORDS) and not profile.can(Capability.CAPTURE):
        raise MhoscopeError(profile.lacks[Capability.RECORDS])
    library = Library(arguments.out)
    paths = []
    with connected(arguments) as session:
        for record in _records(session):
            paths.append(str(library.add(record)))
            if not arguments.json:
                print(paths[-1], flush=True)
    if arguments.json:
        print(json.dumps({"records": paths}))
    elif not paths:
        print("The device holds no records.")
    return 0


def _records(session: Session) -> Iterator[Record]:
    if session.profile.can(Capability.CAPTURE):
        yield session.capture().result()
    for entry in session.state.records:
        yield session.download(entry).result()
