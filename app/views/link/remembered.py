"""The connection last made, and the last made with each profile."""

import json

from app.device.profiles import PROFILES
from app.device.state import SIMULATED_PORT, Connection
from app.views.preferences import remember, remembered_text


def remember_connection(connection: Connection) -> None:
    remember("link/profile", connection.profile)
    remember(
        f"link/{connection.profile}", json.dumps({"port": connection.port, **connection.options})
    )


def last_connection(profile: str | None = None) -> Connection:
    """Whatever is missing or damaged takes its default."""
    profile = profile or remembered_text("link/profile")
    if profile not in PROFILES:
        return Connection()
    try:
        stored = dict(json.loads(remembered_text(f"link/{profile}")))
    except (ValueError, TypeError):
        stored = {}
    kinds = {option.name: type(option.default) for option in PROFILES[profile].options}
    sound = {key: value for key, value in stored.items() if type(value) is kinds.get(key)}
    port = stored["port"] if isinstance(stored.get("port"), str) else SIMULATED_PORT
    return PROFILES[profile].shorten(Connection(port, profile, sound))
