"""`mhoscope download`: save a device's records as COMTRADE."""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from app.cli.link import add_connection, connected
from app.device.errors import LinkError, NoRecordError, SeveralRecordsError
from app.device.profiles import profile_named
from app.device.relink import link_returns
from app.device.session import Session
from app.device.state import Capability
from app.errors import MhoscopeError
from app.model.record import Record
from app.project.library import Library
from app.storage.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    add_connection(parser)
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="where to save")


def run(arguments: argparse.Namespace) -> int:
    profile = profile_named(arguments.profile)
    if not profile.can(Capability.RECORDS) and not profile.can(Capability.CAPTURE):
        raise MhoscopeError(profile.lacks[Capability.RECORDS])
    library = Library(arguments.out)
    paths: list[str] = []
    errors: list[str] = []
    with connected(arguments) as session:
        for result in _records(session):
            if isinstance(result, str):
                errors.append(" ".join(printable(result).split()))
                print(f"mhoscope: {errors[-1]}", file=sys.stderr)
                continue
            paths.append(str(library.add(result)))
            if not arguments.json:
                print(paths[-1], flush=True)
    if arguments.json:
        print(json.dumps({"records": paths, "errors": errors}))
    elif not paths and not errors:
        print("The device holds no records.")
    return 1 if errors else 0


def _records(session: Session) -> Iterator[Record | str]:
    """Each record, or why it could not be had."""
    if session.profile.can(Capability.CAPTURE):
        yield session.capture().result()
        return
    entries = list(session.list_records().result())
    yield from session.state.unlisted
    for done, entry in enumerate(entries, 1):
        try:
            yield session.download(entry).result()
        except NoRecordError:
            continue
        except SeveralRecordsError as error:
            entries.extend(error.entries)
        except MhoscopeError as error:
            yield f"Record {entry.name or entry.number} was not saved. {error}"
            if isinstance(error, LinkError) and not link_returns(
                lambda: session.connected().result()
            ):
                yield f"The link is lost, with {len(entries) - done} more records to fetch."
                return
