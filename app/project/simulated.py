"""A project's simulated relays: what each holds, and where it stands."""

from pathlib import Path

from app.device.state import SIMULATED_PORT
from app.model.project import Relay
from app.project.folder import ProjectFolder
from app.protection.settings.group import GROUPS, Settings
from app.protection.settings.neutral import describe
from app.simulator.messages import LineEnd
from app.simulator.native.kept import keep_groups


def memory_of(folder: ProjectFolder, relay: Relay) -> Path:
    """The file with what it was last sent."""
    return folder.relay_folder(relay.name) / "simulated.toml"


def commission(folder: ProjectFolder, relay: Relay, settings: Settings, note: str = "") -> None:
    """Give a new one these settings, in every group and as its first revision."""
    folder.history(relay.name).add(describe(settings), "save", note)
    load_memory(folder, relay, settings)


def load_memory(folder: ProjectFolder, relay: Relay, settings: Settings) -> None:
    """It has these in every group when it is next switched on."""
    keep_groups(memory_of(folder, relay), dict.fromkeys(range(1, GROUPS + 1), settings), 1)


def ends_of(folder: ProjectFolder, line_name: str) -> list[Relay | None]:
    """The first simulated relay at each end. Ends that the line does not name are in file order."""
    project = folder.project
    relays = [r for r in project.relays if r.line == line_name and r.port == SIMULATED_PORT]
    if (line := project.line(line_name)) is None:
        return [None, None]
    unnamed = iter(dict.fromkeys(r.substation for r in relays if r.substation not in line.ends))
    substations = [name or next(unnamed, "") for name in line.ends]
    return [
        next((r for r in relays if name and r.substation == name), None) for name in substations
    ]


def line_end_of(folder: ProjectFolder, relay: Relay) -> LineEnd | None:
    names = [each and each.name for each in ends_of(folder, relay.line)]
    if relay.name not in names:
        return None
    return LineEnd(f"{folder.path}\n{relay.line}", names.index(relay.name))
