"""The kinds of device. The engineer always chooses: a probe would change a dsp56807's zone."""

from pkgutil import resolve_name

from app.device.profile import Profile
from app.errors import MhoscopeError
from app.storage.toml import suggestion

# Each is a folder here, with a `profile.py`.
_FOLDERS = (
    "native",
    "dsp56807",
    "mc56f8323",
    "dnp3",
    "sel",
    "iec61850",
)

PROFILES: dict[str, Profile] = {
    name: resolve_name(f"app.device.{name}.profile:PROFILE") for name in _FOLDERS
}


def profile_named(name: str) -> Profile:
    if name not in PROFILES:
        raise MhoscopeError(f"There is no profile {name!r}.{suggestion(name, PROFILES)}")
    return PROFILES[name]
