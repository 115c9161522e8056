"""A password that the engineer has chosen to keep, in the system's keyring and nowhere else."""

import logging
from typing import TYPE_CHECKING

from app.device.state import SIMULATED_PORT, Connection

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

SERVICE = "Mhoscope"

logger = logging.getLogger(__name__)


class KeptPassword:
    """A keyring may be absent, locked or slow, so only a worker calls it, and nothing raises.

    Each system's keyring fails in its own way, and its words might quote the password.
    """

    def __init__(self, connection: Connection) -> None:
        self.is_possible = connection.port != SIMULATED_PORT
        self.is_wanted = False  # the engineer asks to keep the one that was last given
        self._where = f"{connection.profile} {connection.port}"
        self._account = self._where
        self._has_looked = self._is_in_use = False
        self._problem = ""

    def name_device(self, serial_number: str) -> None:
        """So that another relay on the same port never gets this one's password."""
        self._account = f"{self._where} {serial_number}".strip()

    def recall(self) -> str | None:
        """Once only."""
        if self._has_looked or not self.is_possible:
            return None
        self._has_looked = True
        try:
            password = _keyring().get_password(SERVICE, self._account)
        except Exception as error:  # noqa: BLE001
            logger.debug("No password was recalled: %s", type(error).__name__)
            return None
        self._is_in_use = password is not None
        return password

    def accepted(self, password: str | None) -> None:
        wanted, self.is_wanted = self.is_wanted, False
        if not (wanted and self.is_possible and password is not None):
            return
        try:
            _keyring().set_password(SERVICE, self._account, password)
        except Exception:  # noqa: BLE001
            self._problem = "The password was not kept: there is no keyring, or it is locked."
        else:
            self._is_in_use = True

    def refused(self) -> None:
        """Left in the keyring, it would be tried again at every start."""
        was_in_use, self._is_in_use = self._is_in_use, False
        if was_in_use:
            try:
                _keyring().delete_password(SERVICE, self._account)
            except Exception:  # noqa: BLE001
                self._problem = f"Delete the refused password from the keyring, under {SERVICE}."

    def take_problem(self) -> str:
        problem, self._problem = self._problem, ""
        return problem


def _keyring() -> "KeyringBackend":
    """Never one that the library does not recommend, as those keep passwords in a plain file."""
    import keyring

    chosen = keyring.get_keyring()
    backends: list[KeyringBackend] = getattr(chosen, "backends", [chosen])
    return next(backend for backend in backends if backend.priority >= 1)
