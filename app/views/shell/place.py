"""Where the engineer was in a project, which is the user's to keep and not the project's."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

from app.views.preferences import remember, remembered_text


@dataclass(frozen=True)
class Place:
    relay: str = ""  # the last one chosen
    page: str = ""
    connected: tuple[str, ...] = ()  # the relays' names


def last_place(project: Path) -> Place | None:
    try:
        stored = json.loads(remembered_text(_key(project)))
        return Place(str(stored["relay"]), str(stored["page"]), (*map(str, stored["connected"]),))
    except (ValueError, TypeError, KeyError):
        return None


def remember_place(project: Path, place: Place) -> None:
    remember(_key(project), json.dumps(asdict(place)))


def _key(project: Path) -> str:
    return f"places/{hashlib.sha256(os.fsencode(project)).hexdigest()[:16]}"
