"""What the settings of several elements have in common."""

from app.declarations.declaration import flag

DELAYS = (0, 600, 0.01)
DATED = " The default is CFE's limit of 2008: check it against the grid code in force."


def off_by_default() -> bool:
    """An element's `enabled`. Settings that were stored without it then keep their meaning."""
    return flag(False, "Enabled", "An element that is off neither picks up nor trips.")
