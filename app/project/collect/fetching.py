"""Fetching one relay's new records. Only requests that read are ever made."""

from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from app.device.errors import LinkError, LoginError, NoRecordError, SeveralRecordsError
from app.device.relink import link_returns
from app.device.session import Session
from app.device.state import Capability, Connection, DeviceState, RecordEntry
from app.errors import CancelledError, MhoscopeError
from app.model.project import Relay
from app.model.record import Record
from app.progress import Progress
from app.project.collect.ledger import LEDGER_NAME, Ledger, label_of
from app.project.folder import ProjectFolder
from app.project.names import within

T = TypeVar("T")

_LOOK_S = 0.05  # between looks at whether the work was cancelled
_CLOSE_S = 5.0  # for a port to be free for the next relay on it


@dataclass(frozen=True)
class Fetched:
    """One step: `done` of `total` records have been tried."""

    done: int
    total: int
    path: Path | None = None  # of a record that is new
    error: str = ""


@contextmanager
def own_session(connection: Connection) -> Iterator[Session]:
    """Not yet started, so that the first attempt to connect can be awaited."""
    session = Session(connection)
    session.set_watched(False)
    try:
        yield session
    finally:
        session.close(wait_s=_CLOSE_S)


class Fetcher:
    def __init__(
        self, folder: ProjectFolder, relay: Relay, session: Session, progress: Progress
    ) -> None:
        self._folder, self._relay, self._session = folder, relay, session
        self._progress = progress

    def start(self, password: str | None) -> None:
        """Start a new session. The password is tried once, and only if the relay asks for one."""
        if password is not None:
            self._session.give_password(password)
        connected = self._session.connected()
        self._session.start()
        self._result(connected)

    def fetch(self) -> Iterator[Fetched]:
        """Raises if the relay cannot be reached."""
        state = self._await_link()
        self._check_identity(state)
        if self._session.why_not(Capability.RECORDS):
            return
        library = self._folder.library(self._relay.name)
        path = self._folder.relay_folder(self._relay.name) / LEDGER_NAME
        ledger = Ledger(within(self._folder.path, path), library)
        wanted = list(ledger.wanted(self._result(self._session.list_records())).items())
        yield Fetched(0, len(wanted), error=" ".join(self._session.state.unlisted))
        for done, (key, entry) in enumerate(wanted, 1):
            try:
                record = self._download(entry)
            except (CancelledError, LoginError):
                raise
            except NoRecordError:
                yield Fetched(done, len(wanted))
                continue
            except SeveralRecordsError as error:
                wanted.extend(ledger.wanted(error.entries).items())
                yield Fetched(done, len(wanted))
                continue
            except MhoscopeError as error:
                yield Fetched(
                    done, len(wanted), error=f"Record {entry.name or entry.number}: {error}"
                )
                if isinstance(error, LinkError) and not link_returns(self._await_link):
                    return
                continue
            known = library.find(record)
            kept = known or library.add(record, label_of(entry))
            yield Fetched(done, len(wanted), None if known else kept)
            ledger.note(key, kept)

    def _check_identity(self, state: DeviceState) -> None:
        expected, found = self._relay.serial_number.strip(), state.serial_number.strip()
        if expected and found and expected.casefold() != found.casefold():
            raise MhoscopeError(
                f"The device on {self._relay.port} has serial number {found}, and this relay has "
                f"{expected}, so nothing was fetched. Correct the port or the serial number."
            )

    def _download(self, entry: RecordEntry) -> Record:
        transfer = Progress()
        try:
            return self._result(self._session.download(entry, transfer))
        except MhoscopeError:
            raise
        except Exception as error:  # whatever one record does, the rest go on
            raise MhoscopeError(f"It could not be read ({error!r}).") from error
        finally:
            transfer.cancel()

    def _await_link(self) -> DeviceState:
        return self._result(self._session.connected())

    def _result(self, future: Future[T]) -> T:
        while not self._progress.cancelled:
            if wait([future], _LOOK_S).done:
                return future.result()
        future.cancel()
        raise CancelledError("Cancelled.")
