"""`mhoscope analyze`: say what happened in records, and whether the settings would trip."""

import argparse
import json
from itertools import groupby
from pathlib import Path

from app.analysis import story
from app.analysis.batch import Job, analyze_files
from app.analysis.ends import End
from app.analysis.replay import ReplayEvent
from app.analysis.sequence import Step
from app.analysis.summary import Summary
from app.cli.record_options import add_record_options, show
from app.cli.settings_options import add_settings_options, chosen_settings
from app.dsp.signals import CHANNELS
from app.errors import FileError, MhoscopeError
from app.formats.finding import find_records
from app.project.origin import origin_of
from app.protection.settings.files import load_settings
from app.protection.status import STATUS
from app.storage.atomic import write_bytes
from app.storage.guard import check_report

MAX_REPORT_RECORDS = 200

_SHOWN_EVENTS = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("records", metavar="RECORD", type=Path, nargs="+", help="files or folders")
    parser.add_argument(
        "--remote", metavar="RECORD", type=Path, help="the same fault, from the line's other end"
    )
    parser.add_argument(
        "--settings",
        metavar="SETTINGS",
        help="any relay's file, or a preset "
        "(default: those in the record, else line-230kv if it fits)",
    )
    parser.add_argument(
        "--channels",
        metavar="VA=1,VB=2,...",
        type=_channels,
        help="analog channels by name, or by number from 1 (default: a guess)",
    )
    parser.add_argument("--report", metavar="OUT.pdf", type=Path, help="a fault report")
    parser.add_argument("--title", metavar="TEXT", default="", help="of the report")
    parser.add_argument("--author", metavar="TEXT", default="", help="of the report")
    parser.add_argument(
        "--at",
        metavar="SECONDS",
        type=float,
        help="also give the phasors, RMS and sequence values of the cycle that ends then",
    )
    add_record_options(parser)
    add_settings_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = chosen_settings(arguments.settings, arguments) if arguments.settings else None
    if settings and {"ct_ratio", "vt_ratio"} & set(settings.needs):
        raise FileError(arguments.settings, "has secondary ohms. Give --ct-ratio and --vt-ratio.")
    paths = find_records(arguments.records)
    if not paths:
        raise MhoscopeError(f"There are no records in {arguments.records[0]}.")
    if arguments.report:
        check_report(arguments.report, paths)
    if arguments.report and len(paths) > MAX_REPORT_RECORDS:
        raise MhoscopeError(
            f"A report takes {MAX_REPORT_RECORDS} records at most, not {len(paths)}."
        )
    default = None if settings else load_settings()
    job = Job(settings, arguments.channels, arguments.encoding, default, origin_of, arguments.at)
    if arguments.remote:
        return _both_ends(arguments, paths, job)
    analysed, errors = [], []
    for summary in analyze_files(paths, job):
        if summary.error is None:
            analysed.append(summary.path)
        elif len(paths) == 1:
            raise MhoscopeError(summary.error)
        else:
            errors.append(summary.error)
        if arguments.json:
            print(json.dumps(summary.as_json()), flush=True)
        else:
            show(*_for_people(summary, with_events=len(paths) == 1))
    if arguments.report and analysed:
        _report(arguments, analysed, job)
    if errors:
        raise MhoscopeError(f"{len(errors)} of {len(paths)} records failed. The first: {errors[0]}")
    return 0


def _both_ends(arguments: argparse.Namespace, paths: list[Path], job: Job) -> int:
    remotes = find_records([arguments.remote])
    if len(paths) != 1 or len(remotes) != 1:
        raise MhoscopeError("--remote takes one record from each end of the line.")
    if arguments.report:
        check_report(arguments.report, remotes)
    near, far, both = job.analyze_ends(paths[0], remotes[0])
    summary = job.summarise(paths[0], near.record, both.analysis)
    if arguments.json:
        print(json.dumps(summary.as_json()))
    else:
        lines = _for_people(summary, with_events=True)
        show(*lines, *[f"  {summary.where}"] * (f"  {summary.where}" not in lines))
    if arguments.report:
        from app.views.records.report.document import draw_fault_report
        from app.views.records.report.files import subject_of

        ends = [(paths[0], near), (remotes[0], far)]
        subject = subject_of(ends, arguments.title, arguments.author)
        write_bytes(arguments.report, draw_fault_report([subject]))
    return 0


def _channels(text: str) -> dict[str, str]:
    chosen = {}
    for item in text.split(","):
        role, _, channel = (part.strip() for part in item.partition("="))
        if role.upper() not in CHANNELS or not channel or role.upper() in chosen:
            raise argparse.ArgumentTypeError(
                f"{item!r} should give one of {', '.join(CHANNELS)}, once, as in VA=1"
            )
        chosen[role.upper()] = channel
    return chosen


def _for_people(summary: Summary, with_events: bool) -> list[str]:
    if summary.error:
        return [str(summary.path), f"  Failed: {summary.error}"]
    said = story.recorded(summary.recorded, summary.inception_s)
    has_place = bool(summary.faults or summary.location_method)
    lines = [*filter(None, [said]), summary.what, *[summary.where] * has_place]
    lines += [
        f"  {each.method:<22}{100 * each.pu:z6.1f} %{each.resistance_ohm:8.1f} Ω"
        for each in summary.estimates
    ]
    lines += _sequence(summary.sequence) if with_events else []
    lines.append(summary.verdict)
    lines += _model_bits(summary.events) if with_events else []
    lines += [f"Disagreement: {each}" for each in summary.disagreements]
    if with_events and summary.left_out:
        lines += ["Our model differs from the settings:", *(f"  {x}" for x in summary.left_out)]
    lines += summary.at.lines() if summary.at else []
    lines.append(summary.whose)
    lines += [f"Channels: {summary.assignment}"] * any(summary.channels)
    lines += [f"Warning: {warning}" for warning in summary.warnings]
    return [str(summary.path), *(f"  {line}" for line in lines)]


def _model_bits(events: tuple[ReplayEvent, ...]) -> list[str]:
    """Its pickups and trips, with those of one instant on one line. --json has every bit."""
    main = (e for e in events if e.name == "TRIP" or STATUS[e.name].starts_record)
    lines = [
        f"  {time_s:8.4f} s  {', '.join(e.name for e in together)} {'on' if state else 'off'}"
        for (time_s, state), together in groupby(main, lambda e: (e.time_s, e.state))
    ]
    return _first_of(lines)


def _first_of(lines: list[str]) -> list[str]:
    more = len(lines) - _SHOWN_EVENTS
    return lines[:_SHOWN_EVENTS] + [f"  and {more} more"] * (more > 0)


def _sequence(steps: tuple[Step, ...]) -> list[str]:
    lines = [
        f"  {step.time_s:8.4f} s  {'recorded  ' if step.is_recorded else 'calculated'}  {step.what}"
        for step in steps
    ]
    return ["Sequence of events:", *_first_of(lines)] if len(steps) > 1 else []


def _report(arguments: argparse.Namespace, paths: list[Path], job: Job) -> None:
    from app.views.records.report.document import draw_fault_report
    from app.views.records.report.files import subject_of

    ends = ([(path, End(*job.analyze(path)))] for path in paths)
    subjects = (subject_of(each, arguments.title, arguments.author) for each in ends)
    write_bytes(arguments.report, draw_fault_report(subjects))
