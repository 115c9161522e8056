"""What kind of relay one is, and so which pages it has."""

from app.device.profile import Profile
from app.device.profiles import PROFILES
from app.device.state import Capability
from app.model.project import Relay
from app.model.settings import OURS
from app.project.folder import ProjectFolder
from app.views.workspace import Workspace


def profile_of(relay: Relay) -> Profile | None:
    """None for a relay that Mhoscope cannot connect to."""
    return PROFILES.get(relay.profile) if relay.port else None


def is_ours(folder: ProjectFolder, relay: Relay) -> bool:
    """Whether it takes a Mhoscope relay's settings. With no profile, its revisions tell."""
    if relay.profile:
        profile = PROFILES.get(relay.profile)
        return (
            profile is not None and profile.can(Capability.SEND_SETTINGS) and profile.family == OURS
        )
    latest = folder.history(relay.name).latest()
    return latest is not None and latest.family == OURS


def is_meter(relay: Relay) -> bool:
    """It has no waveforms, impedances or settings."""
    return relay.profile in PROFILES and PROFILES[relay.profile].opens_on_metering


def has_ratios(workspace: Workspace) -> bool:
    """Whether it has settings with a place for them."""
    is_bare_meter = is_meter(workspace.relay) and workspace.settings is None
    return not (workspace.has_one_zone or is_bare_meter)


def pages_of(workspace: Workspace) -> list[str]:
    profile, is_relay = profile_of(workspace.relay), not is_meter(workspace.relay)
    has = {
        "live": is_relay and profile is not None,
        "settings": is_relay or workspace.settings is not None,  # that were stored for it
        "records": True,
        "metering": profile is not None and profile.can(Capability.METERING),
        "studies": is_relay and not workspace.has_one_zone,
        "link": profile is not None,
    }
    return [name for name, present in has.items() if present]
