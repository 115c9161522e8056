"""Downloading an event: as COMTRADE by Ymodem where the relay has that, and otherwise as CEV."""

from collections.abc import Iterator
from datetime import timedelta
from functools import partial

from app.device.sel.conversation import Conversation, DamagedError, UnavailableError
from app.device.sel.history import Logs
from app.device.sel.transfer import read_file
from app.device.state import RecordEntry
from app.errors import FileError, MhoscopeError
from app.formats.originals import read_originals
from app.model.record import Record
from app.progress import Progress
from app.protocol.sel.checksums import EventReport, read_report, report_size
from app.protocol.sel.logs import FIRST_SERIAL

PREPARING_S = 10.0  # a relay may think for this long before the first byte

_MOST_RENUMBERINGS = 5  # during one download; a recloser may make several events in seconds
_SAME_TIME = timedelta(milliseconds=1)
_HEAD_BYTES = 2**15  # hold a report's labels and its first row
_MOST_CYCLES = 180


class Events:
    def __init__(self, conversation: Conversation, logs: Logs, series: int) -> None:
        self._conversation, self._logs, self._series = conversation, logs, series
        self.uses_files = True
        self.cycles: float | None = None  # the setting LER: an old relay gives only 15 unasked
        self.notice = ""

    def download(self, entry: RecordEntry, progress: Progress) -> Record:
        name = f"Record {entry.number}"
        for _ in range(_MOST_RENUMBERINGS):
            progress.report(0, 0)
            number = self._number(entry, afresh=False)
            if number >= FIRST_SERIAL and self.uses_files:
                try:
                    return read_originals(name, self._files(number, progress))
                except (UnavailableError, FileError) as error:
                    self.notice = f"{name} came as CEV, and not as COMTRADE. {error}"
            report = self._report(number, progress)
            # Its own time proves which event it is. Failing that, its place must not have moved.
            listed = entry.time.replace(tzinfo=None)
            is_its_time = report.time is not None and abs(report.time - listed) <= _SAME_TIME
            if is_its_time or self._number(entry, afresh=True) == number:
                progress.report(1, 1)
                return read_originals(name, {".cev": report.data})
        raise MhoscopeError("New events keep renumbering the history. Try again when they stop.")

    def _number(self, entry: RecordEntry, *, afresh: bool) -> int:
        """What the relay calls it at this moment."""
        self._logs.follow_history(afresh=afresh)
        rows = [(held, row) for held, row in self._logs.rows.items() if held.time == entry.time]
        rows.sort(key=lambda pair: pair[0] != entry)
        if not rows:
            raise MhoscopeError(f"The relay no longer holds record {entry.number}.")
        return rows[0][1].number

    def _files(self, number: int, progress: Progress) -> dict[str, bytes]:
        files = {}
        for ending in (".CFG", ".DAT", ".HDR"):
            try:
                files[ending] = read_file(self._conversation, f"HR_{number}{ending}", progress)
            except UnavailableError as error:
                if ending != ".HDR" or isinstance(error, DamagedError):
                    raise
        return files

    def _report(self, number: int, progress: Progress) -> EventReport:
        error = UnavailableError()
        for command in self._commands(number):
            ask = partial(self._conversation.ask, command, read_report, PREPARING_S)
            try:
                report = ask(_Watch(progress))
                # A row that is lost whole fails no checksum.
                if report.is_short and (again := ask(_Watch(progress))) != report:
                    if again.is_short:
                        raise DamagedError("Rows of the event report are missing.")
                    report = again
            except DamagedError as damaged:
                raise DamagedError(f"{damaged} Look for noise, and download again.") from None
            except UnavailableError as unavailable:
                error = unavailable
            else:
                return report
        raise error

    def _commands(self, number: int) -> Iterator[str]:
        """The best first: unfiltered, or else at the highest rate."""
        if self._series == 400:
            yield f"CEV {number} S8"
        else:
            if self.cycles and 15 < self.cycles <= _MOST_CYCLES:
                yield f"CEV {number} R L{self.cycles:.0f}"
            yield from (f"CEV {number} R", f"CEV {number} S16")
        yield f"CEV {number}"


class _Watch:
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._size: int | None = None
        self._looked = 0

    def __call__(self, received: bytearray) -> None:
        if self._size is None and self._looked + 500 < len(received) and self._looked < _HEAD_BYTES:
            self._looked = len(received)
            self._size = report_size(received[:_HEAD_BYTES].decode("latin-1"))
        size = self._size or 0
        self._progress.report(min(len(received), 0.99 * size), size)
