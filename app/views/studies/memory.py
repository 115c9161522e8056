"""How a relay's setting study was left, for the next time that the window opens.

This is read at start-up, so it imports nothing of the study itself.
"""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass

from app.views.preferences import remember, remembered_text
from app.views.workspace import Workspace


@dataclass(frozen=True)
class StudyState:
    network: str  # a shipped name, or a path
    out_of_service: tuple[str, ...]
    relay: tuple[str, ...]  # its line and its bus
    zone1_pct: int
    adaptive: bool


def recall(workspace: Workspace) -> StudyState | None:
    with suppress(ValueError, TypeError, KeyError, OverflowError):
        kept = json.loads(remembered_text(_key(workspace)))
        return StudyState(
            str(kept["network"]),
            tuple(map(str, kept["out_of_service"])),
            tuple(map(str, kept["relay"])),
            int(kept["zone1_pct"]) % 100,
            bool(kept["adaptive"]),
        )
    return None


def was_adaptive(workspace: Workspace) -> bool:
    state = recall(workspace)
    return state is not None and state.adaptive


def keep(workspace: Workspace, state: StudyState) -> None:
    remember(_key(workspace), json.dumps(asdict(state)))


def _key(workspace: Workspace) -> str:
    """A path has characters that a key cannot."""
    home = workspace.project.folder.path if workspace.project else ""
    whose = f"{home}\n{workspace.relay.name or workspace.any_document.path}"
    return f"study/{hashlib.sha256(whose.encode(errors='replace')).hexdigest()[:16]}"
