from app.device.options import Option, Scope, serial_options
from app.device.profile import Profile, because
from app.device.state import Capability

BAY = Option("ammeter_bay", "Bay", 1, "The bay that it reports.", (1, 4), scope=Scope.SIMULATED)

PROFILE = Profile(
    "ammeter",
    "Trial ammeter",
    "Three currents, on request.",
    "app.device.ammeter.driver:AmmeterDriver",
    options=(*serial_options(9600), BAY),
    lacks=because("The trial ammeter only gives its currents.", *Capability),
)
