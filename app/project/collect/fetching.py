"""Fetching one relay's new records. Only requests that read are ever made."""

from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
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
from app.project.collect.left import LEFT_NAME, LeftBehind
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
    warning: str = ""  # an error that an earlier round has reported


def _troubled(step: Fetched, cause: str, is_news: bool) -> Fetched:
    return replace(step, error=cause) if is_news else replace(step, warning=cause)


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
        ledger = Ledger(self._file(LEDGER_NAME), library)
        left = LeftBehind(self._file(LEFT_NAME))
        wanted = list(ledger.wanted(self._result(self._session.list_records())).items())
        yield Fetched(0, len(wanted))
        for cause in self._session.state.unlisted:
            yield _troubled(Fetched(0, len(wanted)), cause, left.note(cause))
        for done, (key, entry) in enumerate(wanted, 1):
            step, name = Fetched(done, len(wanted)), f"Record {entry.name or entry.number}"
            try:
                record = self._download(entry)
            except (CancelledError, LoginError):
                raise
            except NoRecordError:
                yield step
            except SeveralRecordsError as error:
                wanted.extend(ledger.wanted(error.entries).items())
                yield replace(step, total=len(wanted))
            except LinkError as error:  # that is the link's fault, and so fails every time
                yield replace(step, error=f"{name}: {error}")
                if not link_returns(self._await_link):
                    return
            except MhoscopeError as error:
                # Not by its number, which may shift, nor by its mark, which may be made afresh.
                is_news = left.note(f"{entry.time.isoformat()} {entry.name}")
                yield _troubled(step, f"{name}: {error}", is_news)
            else:
                known = library.find(record)
                kept = known or library.add(record, label_of(entry))
                yield replace(step, path=None if known else kept)
                ledger.note(key, kept)
        left.save()

    def _file(self, name: str) -> Path:
        return within(self._folder.path, self._folder.relay_folder(self._relay.name) / name)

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
