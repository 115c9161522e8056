"""Passwords that the engineer has chosen to keep, in the system's keyring and nowhere else.

A keyring may be absent, locked or slow, so these run on a worker thread, and only `keep` raises.
"""

import logging
from typing import TYPE_CHECKING

from app.device.state import SIMULATED_PORT, Connection
from app.errors import MhoscopeError

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

SERVICE = "Mhoscope"

logger = logging.getLogger(__name__)


def account_of(connection: Connection, serial_number: str) -> str:
    """With the serial number, if known by now, so that another relay on that port never gets it."""
    return " ".join(filter(None, (connection.profile, connection.port, serial_number)))


def may_keep(connection: Connection) -> bool:
    return connection.port != SIMULATED_PORT


def recall(account: str) -> str | None:
    try:
        return _keyring().get_password(SERVICE, account)
    except Exception as error:  # noqa: BLE001 (each system's keyring fails in its own way)
        logger.debug("No password was recalled: %s", type(error).__name__)
        return None


def keep(account: str, password: str) -> None:
    try:
        _keyring().set_password(SERVICE, account, password)
    except Exception:  # noqa: BLE001 (likewise, and its text might quote the password)
        raise MhoscopeError(
            "The password was not kept: this computer has no keyring, or it is locked."
        ) from None


def forget(account: str) -> None:
    try:
        _keyring().delete_password(SERVICE, account)
    except Exception as error:  # noqa: BLE001 (likewise)
        logger.debug("No password was forgotten: %s", type(error).__name__)


def _keyring() -> "KeyringBackend":
    """Never one that the library does not recommend, as those keep passwords in a plain file."""
    import keyring

    chosen = keyring.get_keyring()
    for backend in getattr(chosen, "backends", [chosen]):
        if backend.priority >= 1:
            safe: KeyringBackend = backend
            return safe
    raise LookupError("no keyring")
