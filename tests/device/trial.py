"""A profile whose driver has no port, an option of its own and a password."""

from app.device.driver import Driver
from app.device.errors import LoginError
from app.device.options import Option
from app.device.profile import Profile, because
from app.device.state import Capability, Reading

PASSWORD = "OTTER"
tried = []


class TrialDriver(Driver):
    def open(self):
        pass

    def close(self):
        pass

    def connect(self):
        tried.append(self.require_password())
        if tried[-1] != PASSWORD:
            raise LoginError("The password was refused.")
        self.update(identity=f"Bay {self.connection.options['bay']}")

    def poll(self):
        self.update(reading=Reading(self.clock.now()))


PROFILE = Profile(
    "trial",
    "Trial",
    "A device that is reached through a library.",
    "tests.device.trial:TrialDriver",
    (Option("bay", "Bay", 1, "Which of the device's bays.", (1, 4)),),
    because("The trial device only answers.", *Capability),
)
