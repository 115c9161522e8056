"""What kind of relay one is, and so which pages it has."""

from app.device.profile import Profile
from app.device.profiles import PROFILES
from app.device.state import Capability
from app.model.project import Relay
from app.model.settings import OURS
from app.project.folder import ProjectFolder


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


def pages_of(relay: Relay, ours: bool) -> list[str]:
    profile = profile_of(relay)
    has = {
        "live": profile is not None,
        "settings": True,
        "records": True,
        "metering": profile is not None and profile.can(Capability.METERING),
        "studies": ours or not (profile and profile.opens_on_metering),
        "link": profile is not None,
    }
    return [name for name, present in has.items() if present]
