"""One round of collecting: a thread for each port, on which its relays take turns.

Records are analysed on the calling thread as they arrive, so that no port waits for that.
"""

import logging
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from app.analysis.batch import Job
from app.analysis.summary import Summary
from app.device.errors import LoginError
from app.device.profiles import PROFILES, profile_named
from app.device.session import Session
from app.device.state import SIMULATED_PORT, Capability, connection_to
from app.errors import CancelledError, MhoscopeError
from app.model.project import Relay
from app.progress import Progress
from app.project.collect.fetching import Fetched, Fetcher, own_session
from app.project.folder import ProjectFolder
from app.project.links import with_whole_paths
from app.project.origin import origin_of
from app.waiting import next_from

MAX_PORTS_AT_ONCE = 100
_HOW_TO_LOG_IN = "Set MHOSCOPE_PASSWORD, or log in from the window and keep it in the keyring."

logger = logging.getLogger(__name__)


class Stage(Enum):
    WAITING = auto()
    CONNECTING = auto()
    FETCHING = auto()
    DONE = auto()
    SKIPPED = auto()  # it has no records to give, which is no failure
    LOCKED_OUT = auto()  # it failed for want of a password
    CANCELLED = auto()


@dataclass(frozen=True)
class Outcome:
    """How far one relay is. It is replaced whole, so any thread may read it."""

    name: str
    stage: Stage = Stage.WAITING
    done: int = 0
    total: int = 0  # of the records to fetch
    records: tuple[Path, ...] = ()  # only the new ones
    summaries: tuple[Summary, ...] = ()  # of those, as far as they have been analysed
    error: str | None = None
    remark: str = ""  # why it was skipped


class Collection:
    """`sessions` are links that are open already, by their relays' names. They stay open."""

    def __init__(
        self,
        folder: ProjectFolder,
        sessions: Mapping[str, Session] | None = None,
        password: str | None = None,
    ) -> None:
        self._password = password
        self.folder, self._sessions = folder, dict(sessions or {})
        self._relays = folder.project.relays
        self._outcomes = {relay.name: Outcome(relay.name) for relay in self._relays}
        self._lock = threading.Lock()
        self._arrived: SimpleQueue[tuple[str, Path] | None] = SimpleQueue()

    @property
    def outcomes(self) -> list[Outcome]:
        """In the project's order."""
        return list(self._outcomes.values())

    def run(self, progress: Progress | None = None, *, analyse: bool = True) -> list[Outcome]:
        """When cancelled, it keeps and returns what has been fetched."""
        progress = progress or Progress()
        ports: dict[str, list[Relay]] = {}
        for relay in self._relays:
            ports.setdefault(_port_key(relay), []).append(relay)
        with ThreadPoolExecutor(MAX_PORTS_AT_ONCE, "collect") as pool:
            try:
                for relays in ports.values():
                    pool.submit(self._take_turns, relays, progress)
                for name, path in self._arrivals(len(ports)):
                    if analyse and not progress.cancelled:
                        summary = Job(find_origin=origin_of).summary(path)
                        self._update(name, summaries=(*self._outcomes[name].summaries, summary))
            except BaseException:  # such as Ctrl+C, after which the ports must close too
                progress.cancel()
                raise
        return self.outcomes

    def _arrivals(self, ports: int) -> Iterator[tuple[str, Path]]:
        for _ in range(ports):
            yield from iter(lambda: next_from(self._arrived), None)

    def _take_turns(self, relays: Sequence[Relay], progress: Progress) -> None:
        obstacle = self._why_not_open(relays)
        for relay in relays:
            try:
                progress.report(0, 0)
                self._visit(relay, obstacle, progress)
            except CancelledError:
                self._update(relay.name, stage=Stage.CANCELLED)
            except LoginError as error:
                self._fail(relay.name, f"{error} {_HOW_TO_LOG_IN}", stage=Stage.LOCKED_OUT)
            except MhoscopeError as error:
                self._fail(relay.name, str(error), stage=Stage.DONE)
            except Exception as error:
                logger.exception("Collecting from a relay failed")
                self._fail(relay.name, f"It met an unexpected error: {error!r}.", stage=Stage.DONE)
        self._arrived.put(None)

    def _visit(self, relay: Relay, obstacle: str, progress: Progress) -> None:
        if remark := self._why_skip(relay):
            self._update(relay.name, stage=Stage.SKIPPED, remark=remark)
            return
        self._update(relay.name, stage=Stage.CONNECTING)
        if session := self._sessions.get(relay.name):
            self._follow(relay.name, Fetcher(self.folder, relay, session, progress).fetch())
        elif obstacle:
            raise MhoscopeError(obstacle)
        else:
            with own_session(connection_to(with_whole_paths(self.folder, relay))) as session:
                fetcher = Fetcher(self.folder, relay, session, progress)
                fetcher.start(self._password)
                self._follow(relay.name, fetcher.fetch())
        self._update(relay.name, stage=Stage.DONE)

    def _why_not_open(self, relays: Sequence[Relay]) -> str:
        """Why the port that these relays share must be left alone, if so."""
        for relay in relays:
            if relay.name in self._sessions:
                return f"{relay.name} is connected on {relay.port}. Disconnect it first."
            if relay.profile in PROFILES and PROFILES[relay.profile].caution_to_others:
                return (
                    f"{relay.name} is on {relay.port} too, and would take a request for a new "
                    "setting. Check which is plugged in, and connect to it before you collect."
                )
        return ""

    def _why_skip(self, relay: Relay) -> str:
        if not relay.port:
            return "It has no port."
        if not relay.profile:
            raise MhoscopeError("It has a port but no profile, and none is guessed. Give it one.")
        if lack := profile_named(relay.profile).lacks.get(Capability.RECORDS):
            return lack
        if relay.port == SIMULATED_PORT and relay.name not in self._sessions:
            return "A simulated relay holds records only while it runs in the window."
        return ""

    def _follow(self, name: str, steps: Iterator[Fetched]) -> None:
        for step in steps:
            self._update(name, stage=Stage.FETCHING, done=step.done, total=step.total)
            if step.error:
                self._fail(name, step.error)
            if step.path:
                self._update(name, records=(*self._outcomes[name].records, step.path))
                self._arrived.put((name, step.path))

    def _fail(self, name: str, error: str, **changes: Any) -> None:
        errors = filter(None, (self._outcomes[name].error, error))
        self._update(name, error=" ".join(errors), **changes)

    def _update(self, name: str, **changes: Any) -> None:
        with self._lock:
            self._outcomes[name] = replace(self._outcomes[name], **changes)


def _port_key(relay: Relay) -> str:
    """The same for two ways of writing one port. Each simulated relay has a port to itself."""
    port = relay.port.strip()
    if port == SIMULATED_PORT:
        return f"{port} {relay.name}"
    if port.startswith("/"):
        return os.path.realpath(port)
    address = port.lower().rpartition("://")[2].partition("?")[0].strip("/")
    return address.removeprefix("\\\\.\\").replace("localhost:", "127.0.0.1:")
