"""A record's settings, put in the terms of our relay so that it can be replayed."""

import re
from collections.abc import Sequence
from dataclasses import replace

from app.analysis.basis import Basis
from app.analysis.misfit import Shown
from app.analysis.wording import listed
from app.errors import MhoscopeError
from app.model.line import Line
from app.model.settings import OURS, RelaySettings
from app.protection.settings.group import Settings
from app.protection.settings.mapping import map_settings
from app.protection.settings.neutral import completed


def modelled(basis: Basis, shown: Shown) -> tuple[Settings | None, list[str]]:
    """With how the model differs from the settings, or why there is none."""
    settings = basis.settings
    if settings is not None and settings.family == OURS:
        return _as_reported(settings)
    if settings is None or not settings.zones:
        return None, []
    line = basis.line or Line()
    line = replace(
        line, nominal_kv=line.nominal_kv or shown.first_kv, frequency_hz=shown.frequency_hz
    )
    try:
        mapped = map_settings(settings, line)
    except MhoscopeError as error:
        return None, [f"It is not replayed. {error}"]
    return mapped.settings, _once_each(mapped.left_out)


def _once_each(sentences: Sequence[str]) -> list[str]:
    """What holds for several zones is said of the first, and the others are named."""
    alike: dict[str, list[str]] = {}
    for sentence in sentences:
        alike.setdefault(re.sub(r"^Z\d+ ", "", sentence), []).append(sentence)
    return [
        f"{first} So too {listed([each.split()[0] for each in others])}." if others else first
        for first, *others in alike.values()
    ]


def _as_reported(settings: RelaySettings) -> tuple[Settings | None, list[str]]:
    """A device of ours may have reported only some. No default stands in for its line."""
    line = settings.line
    has_k0 = not settings.zones or settings.k0 is not None
    if not (line.nominal_kv and line.frequency_hz and has_k0):
        return None, ["It is not replayed, as the relay did not report its line or ratings."]
    return completed(settings.values), []
