"""Many records, analysed on all cores. One that fails does not stop the rest."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from app.analysis.analyze import Analysis, analyze
from app.analysis.basis import Origin, expected_ratings
from app.analysis.calculated.instant import measure_at
from app.analysis.channels.guess import choose_channels
from app.analysis.ends import BothEnds, End, analyze_ends
from app.analysis.opening import lone_origin, open_record
from app.analysis.summary import Summary, summarise
from app.errors import FileError, MhoscopeError
from app.formats.finding import find_records
from app.model.record import Record
from app.model.settings import RelaySettings
from app.processes import LOOK_S, process_pool
from app.progress import Progress
from app.protection.settings.group import Settings
from app.protection.settings.neutral import describe

_FEWEST_FOR_PROCESSES = 6  # starting one takes as long as several records
_MOST_PROCESSES = 32


@dataclass(frozen=True)
class Job:
    """How each record is to be read and analysed."""

    settings: Settings | RelaySettings | None = None
    channels: Mapping[str, str] | None = None
    encoding: str | None = None
    default: Settings | None = None  # for a record that has no other settings, if it fits
    find_origin: Callable[[Path, Record], Origin] = lone_origin  # it is sent to other processes
    at_s: float | None = None  # the time at which to measure phasors

    def analyze(self, path: Path) -> tuple[Record, Analysis]:
        record = open_record(path, self.encoding)
        return record, self._analysis(path, record, self.find_origin(path, record))

    def analyze_ends(self, path: Path, remote: Path) -> tuple[End, End, BothEnds]:
        """`channels` are the first record's. So are `settings`, if the remote has its own."""
        near, record = End(*self.analyze(path)), open_record(remote, self.encoding)
        origin = self.find_origin(remote, record)
        has_own = origin.settings or (record.relay_settings and record.relay_settings.ct_ratio)
        job = replace(self, channels=None, settings=None if has_own else self.settings)
        far = End(record, job._analysis(remote, record, origin))
        return near, far, analyze_ends(near, far)

    def _analysis(self, path: Path, record: Record, origin: Origin) -> Analysis:
        given = describe(self.settings) if isinstance(self.settings, Settings) else self.settings
        ratings = expected_ratings(record, given, origin)
        try:
            chosen = choose_channels(record, self.channels, ratings) if self.channels else None
        except MhoscopeError as error:
            raise FileError(path, str(error)) from error
        return analyze(record, given, chosen, self.default, origin)

    def summarise(self, path: Path, record: Record, analysis: Analysis) -> Summary:
        summary = summarise(path, record, analysis)
        if self.at_s is None:
            return summary
        circuit = analysis.assignment, analysis.basis.ratings, analysis.frequency_hz
        try:
            return replace(summary, at=measure_at(record, *circuit, self.at_s))
        except MhoscopeError as error:
            raise FileError(path, str(error)) from error

    def summary(self, path: Path) -> Summary:
        try:
            return self.summarise(path, *self.analyze(path))
        except MhoscopeError as error:
            return Summary(path, str(error))
        except Exception as error:  # noqa: BLE001 (whatever one file does, the rest go on)
            return Summary(path, f"{path}: could not be analysed ({error!r}).")


def analyze_files(
    paths: Iterable[Path | str], job: Job, progress: Progress | None = None
) -> Iterator[Summary]:
    """A summary for each record in these files and folders, in order."""
    found = find_records(paths)
    progress = progress or Progress()
    done = 0
    progress.report(done, len(found))
    while done < len(found):
        if len(found) < _FEWEST_FOR_PROCESSES:
            summaries: Iterable[Summary] = map(job.summary, found)
        else:
            summaries = _in_processes(job, found[done:], progress, done)
        for summary in summaries:
            done += 1
            yield summary
            progress.report(done, len(found))


def _in_processes(
    job: Job, paths: Sequence[Path], progress: Progress, done: int
) -> Iterator[Summary]:
    """Ends early if a process dies, as for want of memory, after trying that record alone."""
    workers = min(os.cpu_count() or 1, len(paths), _MOST_PROCESSES)
    total = done + len(paths)
    with process_pool(workers) as pool:
        futures = []
        with suppress(BrokenExecutor):
            for path in paths:
                futures.append(pool.submit(job.summary, path))
        for count, (path, future) in enumerate(zip(paths, futures, strict=False), done):
            while not wait([future], LOOK_S).done:
                progress.report(count, total)
            if not isinstance(future.exception(), BrokenExecutor):
                yield future.result()
            elif len(paths) > 1:
                yield from _in_processes(job, [path], progress, count)
                return
            else:
                yield Summary(
                    path, f"{path}: its analysis was stopped, perhaps for want of memory."
                )
