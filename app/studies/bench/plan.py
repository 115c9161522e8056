"""Test plans, and their files.

Each table in a plan is one test. A key that is given a list makes it one test for each value, and
several lists make one for every combination.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from app.declarations import schema
from app.declarations.schema import SettingError
from app.errors import FileError
from app.protection.settings.files import DEFAULT_PRESET, load_settings
from app.protection.settings.group import Settings
from app.storage.folders import locate, shipped
from app.storage.toml import check_keys, read_toml
from app.studies.bench.case import Case, Expectation, Tolerance
from app.studies.bench.distance import Boundary, LineShot, Shot
from app.studies.bench.timing import Timing

KINDS: dict[str, type[Case]] = {
    "shot": Shot,
    "boundary": Boundary,
    "fault": LineShot,
    "timing": Timing,
}
MAX_CASES = 10_000
MAX_TITLE = 120


@dataclass(frozen=True)
class Plan:
    title: str
    expect: Expectation
    cases: tuple[Case, ...]

    def expecting(self, settings: Settings) -> "Plan":
        return replace(self, expect=replace(self.expect, settings=settings))

    def applicable(self) -> list[Case]:
        return [case for case in self.cases if case.applies(self.expect)]


def load_plan(name_or_path: str | Path) -> Plan:
    """Read a plan file, or a shipped plan by its name."""
    path = locate("plans", name_or_path)
    tables = read_toml(path)
    check_keys(tables, ["title", "expect", "tolerance", *KINDS], path)
    title = tables.get("title", path.stem)
    if not isinstance(title, str) or len(title) > MAX_TITLE or not title.isprintable():
        raise FileError(path, f"title must be one line of at most {MAX_TITLE} characters.")
    if not isinstance(limits := tables.get("tolerance", {}), dict):
        raise FileError(path, "tolerance must be one table, headed [tolerance].")
    try:
        tolerance = schema.build(Tolerance, limits)
    except SettingError as error:
        raise FileError(path, f"tolerance: {error}") from error
    expect = Expectation(_expected(tables.get("expect", DEFAULT_PRESET), path), tolerance)
    cases = tuple(_cases(tables, path))
    if not cases:
        raise FileError(path, f"has no test. Add a table: {', '.join(f'[[{k}]]' for k in KINDS)}.")
    return Plan(title, expect, cases)


def _expected(content: object, path: Path) -> Settings:
    if isinstance(content, dict):
        try:
            return Settings.from_values(schema.flatten_tables(content))
        except SettingError as error:
            raise FileError(path, f"expect: {error}") from error
    if not isinstance(content, str) or not content.isprintable():
        raise FileError(path, "expect must name a preset or a settings file, or hold settings.")
    return load_settings(shipped("presets").get(content) or path.parent / content)


def _cases(tables: Mapping[str, Any], path: Path) -> Iterator[Case]:
    count = 0
    for kind, cls in KINDS.items():
        rows = tables.get(kind, [])
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise FileError(path, f"{kind} must be a list of tables. Head each with [[{kind}]].")
        for number, row in enumerate(rows, 1):
            lists = {key: v if isinstance(v, list) else [v] for key, v in row.items()}
            for key in (key for key, values in lists.items() if not values):
                raise FileError(path, f"{kind} {number}: {key[:80]!r} is an empty list.")
            count += math.prod(map(len, lists.values()))
            if count > MAX_CASES:
                raise FileError(path, f"has more than {MAX_CASES} tests. Split it.")
            if "element" in lists:
                lists["element"] = [str(name) for name in lists["element"]]  # 51, with no quotes
            try:
                for values in itertools.product(*lists.values()):
                    yield schema.build(cls, dict(zip(lists, values, strict=True)))
            except SettingError as error:
                raise FileError(path, f"{kind} {number}: {error}") from error
