"""The files of test plans.

Each table in a plan is one test. A key that is given a list makes it one test for each value, and
several lists make one for every combination.
"""

import itertools
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from app.declarations import schema
from app.declarations.declaration import Value
from app.declarations.schema import SettingError
from app.declarations.system import DEFAULT_PRESET
from app.errors import FileError, MhoscopeError
from app.formats.families import FAMILIES, derive
from app.model.settings import RelaySettings
from app.protection.settings.files import load_settings
from app.protection.settings.group import Settings
from app.storage.atomic import write_text
from app.storage.folders import locate, shipped
from app.storage.toml import check_keys, literal, read_toml
from app.studies.bench.boundary import Boundary
from app.studies.bench.case import Case
from app.studies.bench.distance import LineShot, Shot, ZoneTime
from app.studies.bench.expectation import Expectation, Tolerance
from app.studies.bench.plan import Plan, generate_plan
from app.studies.bench.timing import Timing

KINDS: dict[str, type[Case]] = {
    "time": ZoneTime,
    "shot": Shot,
    "boundary": Boundary,
    "fault": LineShot,
    "timing": Timing,
}
COMMISSIONING = "commissioning"  # the name of the generated plan
PLAN_FORMAT = 2  # format 1 has no [[time]], [maker], zone beyond 3, or setting added since 1.0
MAX_CASES = 10_000
MAX_TITLE = 120


def load_plan(name_or_path: str | Path) -> Plan:
    """Read a plan file, or a shipped plan by its name."""
    if name_or_path == COMMISSIONING and not os.path.isfile(name_or_path):  # noqa: PTH113
        return generate_plan(Expectation(load_settings()))
    path = locate("plans", name_or_path)
    tables = read_toml(path, PLAN_FORMAT)
    check_keys(tables, ["title", "expect", "maker", "tolerance", *KINDS], path)
    title = tables.get("title", path.stem)
    if not isinstance(title, str) or len(title) > MAX_TITLE or not title.isprintable():
        raise FileError(path, f"title must be one line of at most {MAX_TITLE} characters.")
    if not isinstance(limits := tables.get("tolerance", {}), dict):
        raise FileError(path, "tolerance must be one table, headed [tolerance].")
    try:
        tolerance = schema.build(Tolerance, limits)
    except SettingError as error:
        raise FileError(path, f"tolerance: {error}") from error
    settings = _expected(tables.get("expect", DEFAULT_PRESET), path)
    expect = Expectation(settings, tolerance, _maker(tables.get("maker"), path))
    cases = tuple(_cases(tables, path))
    if not cases:
        raise FileError(path, f"has no test. Add a table: {', '.join(f'[[{k}]]' for k in KINDS)}.")
    return Plan(title, expect, cases)


def save_plan(plan: Plan, path: Path) -> None:
    """The file holds the expected settings, so that it means the same wherever it goes."""
    if not plan.cases:
        raise MhoscopeError("The plan has no test. Add one.")
    lines = [f"format = {PLAN_FORMAT}  # Mhoscope test plan", f"title = {literal(plan.title)}"]

    def table(heading: str, values: Mapping[str, Value]) -> None:
        lines.extend(["", heading, *(f"{key} = {literal(value)}" for key, value in values.items())])

    table("[tolerance]", schema.flatten(plan.expect.tolerance))
    for kind, cls in KINDS.items():
        for case in (case for case in plan.cases if isinstance(case, cls)):
            table(f"[[{kind}]]", schema.flatten(case))
    table("[expect]", plan.expect.settings.values())
    if other := plan.expect.other:
        table("[maker]", {"family": other.family})
        table("[maker.values]", {literal(key): value for key, value in other.values.items()})
    write_text(path, "\n".join(lines) + "\n")


def _maker(content: object, path: Path) -> RelaySettings | None:
    if content is None:
        return None
    table = content if isinstance(content, dict) else {}
    family, values = table.get("family"), table.get("values")
    if not (isinstance(family, str) and family in FAMILIES and isinstance(values, dict)):
        raise FileError(path, f"maker must have values, and a family: {', '.join(FAMILIES)}.")
    try:
        return derive(family, {key: _frozen(value) for key, value in values.items()})
    except MhoscopeError as error:
        raise FileError(path, f"maker: {error}") from error


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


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
