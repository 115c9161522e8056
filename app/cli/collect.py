"""`mhoscope collect`: fetch the new records of every relay in a project, and say what happened."""

import argparse
import json
import os
from collections.abc import Iterator
from pathlib import Path

from app.cli.link import PASSWORD_VARIABLE
from app.project.collect.collection import Collection, Outcome
from app.project.folder import ProjectFolder
from app.storage.text import printable


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="a project's folder")
    parser.add_argument("--json", action="store_true", help="print JSON, for scripts")


def run(arguments: argparse.Namespace) -> int:
    folder = ProjectFolder.open(arguments.project)
    collection = Collection(folder, password=os.environ.get(PASSWORD_VARIABLE))
    outcomes = collection.run(analyse=not arguments.json)  # the JSON holds no findings
    if arguments.json:
        relays = [
            {"name": each.name, "records": list(map(str, each.records)), "error": each.error}
            for each in outcomes
        ]
        print(json.dumps({"relays": relays}))
    else:
        lines = [printable(line) for outcome in outcomes for line in _lines(outcome)]
        print("\n".join(lines) or "The project has no relays.")
    return 1 if any(outcome.error for outcome in outcomes) else 0


def _lines(outcome: Outcome) -> Iterator[str]:
    if count := len(outcome.records):
        yield f"{outcome.name}: {count} new record{'s' * (count > 1)}."
    elif not outcome.error:
        yield f"{outcome.name}: {outcome.remark or 'No new records.'}"
    for summary in outcome.summaries:
        yield f"  {summary.path}"
        findings = (summary.error, summary.what, summary.where, summary.verdict, *summary.warnings)
        yield from (f"    {finding}" for finding in findings if finding)
    if outcome.error:
        yield f"{outcome.name} failed: {outcome.error}"
