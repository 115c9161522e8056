"""What is kept in the user's own folder: the example project, and which relays may reconnect."""

import hashlib
import os
import secrets
import shutil
from pathlib import Path

from app.closed_loop import following
from app.device.state import SIMULATED_PORT
from app.errors import FileError
from app.model.project import Relay
from app.project.folder import PROJECT_FILE, ProjectFolder
from app.project.simulated import commission
from app.protection.settings.files import load_settings
from app.storage.atomic import write_bytes, write_text
from app.storage.folders import RESOURCES, user_folder

EXAMPLE_PRESET = "line-230kv-pott"


def example_path() -> Path:
    return user_folder() / "example"


def default_project() -> ProjectFolder:
    """The example. It is made on first use, and takes in what release 1.0 left."""
    if not os.path.lexists(example_path()):
        _make_example(example_path())
    return ProjectFolder.open(example_path())


def may_reconnect(folder: ProjectFolder, relay: Relay) -> bool:
    """Whether this user has asked for this very link of this project. A project cannot say so."""
    if relay.port == SIMULATED_PORT and folder.path == example_path().absolute():
        return True
    return os.path.isfile(_permit(folder.path, relay))  # noqa: PTH113 (never raises)


def allow_reconnect(folder: ProjectFolder, relay: Relay, allowed: bool = True) -> None:
    permit = _permit(folder.path, relay)
    if allowed:
        write_text(permit, f"{folder.path}\n{relay.name}\n{relay.port}\n")
        return
    try:
        permit.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(permit, f"cannot be deleted: {error.strerror or error}.") from error


def _permit(project: Path, relay: Relay) -> Path:
    """A port or profile changed by someone else is another link, and has no permit."""
    link = (os.path.realpath(project), relay.port, relay.profile, sorted(relay.options.items()))
    return user_folder() / "reconnect" / hashlib.sha256(ascii(link).encode()).hexdigest()[:24]


def _make_example(path: Path) -> None:
    """Made under another name, so that it appears whole or not at all."""
    from app.project.upgrade import carry_over

    draft = path.with_name(f".{path.name}-{secrets.token_hex(4)}")
    try:
        write_bytes(draft / PROJECT_FILE, (RESOURCES / "example" / PROJECT_FILE).read_bytes())
        folder = ProjectFolder.open(draft)
        (near, far), settings = folder.project.relays, load_settings(EXAMPLE_PRESET)
        for relay, its_own, note in (
            (near, settings, "The example's settings"),
            (far, following(settings), "The example's settings, reclosing in synchronism"),
        ):
            commission(folder, relay, its_own.edited({"system.name": relay.name}), note)
        resumed = carry_over(user_folder(), folder, near)
        draft.rename(path)
    except OSError as error:
        if not path.is_dir():  # or else a second window was quicker
            raise FileError(path, f"cannot be made: {error.strerror or error}.") from error
    else:
        if resumed:
            allow_reconnect(ProjectFolder.open(path), resumed)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
