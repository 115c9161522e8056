"""The engineer's choice of lanes, remembered for each recorder."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from app.analysis.calculated.usual import Formula
from app.analysis.channels.recorders import recorder_file
from app.errors import FileError
from app.formats.limits import MIB
from app.model.record import Record
from app.storage.atomic import write_text
from app.storage.text import read_bytes
from app.storage.toml import FORMAT

MAX_FORMULAS = 32  # each keeps up to three traces as long as the record


@dataclass(frozen=True)
class Arrangement:
    """Only what departs from the usual, so that a bit still appears when it first changes."""

    shown: Mapping[str, bool] = field(default_factory=dict)  # by the lanes' keys
    pinned: Mapping[str, bool] = field(default_factory=dict)
    order: tuple[str, ...] = ()
    formulas: tuple[Formula, ...] = ()

    def places(self, keys: Sequence[str]) -> dict[str, int]:
        """To sort by. A lane that was never put in order follows its usual neighbour."""
        known = {key: place for place, key in enumerate(self.order)}
        places, place = {}, -1
        for key in keys:
            places[key] = place = known.get(key, place)
        return places


def remember(record: Record, arrangement: Arrangement) -> None:
    write_text(_path(record), json.dumps({"format": FORMAT, **asdict(arrangement)}, indent=1))


def recall(record: Record) -> Arrangement:
    """A damaged file counts as none."""
    with suppress(FileError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        content = json.loads(read_bytes(_path(record), MIB))
        shown, pinned = (
            {key: bool(value) for key, value in content[name].items()}
            for name in ("shown", "pinned")
        )
        formulas = (Formula(str(f["name"]), str(f["expression"])) for f in content["formulas"])
        order = tuple(map(str, content["order"]))
        return Arrangement(shown, pinned, order, tuple(formulas)[:MAX_FORMULAS])
    return Arrangement()


def _path(record: Record) -> Path:
    return recorder_file(record).with_suffix(".lanes.json")
