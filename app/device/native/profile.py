"""Our own relay."""

from app.device.dnp3.options import address_options
from app.device.options import clock_option, serial_options
from app.device.profile import Profile, because
from app.device.state import Capability
from app.device.timekeeping import LOCAL
from app.protection.metering.quantities import QUANTITIES

PROFILE = Profile(
    "native",
    "Mhoscope relay",
    "The full relay: ASCII commands and DNP3 on one line.",
    "app.device.native.driver:NativeDriver",
    options=(*serial_options(115200, turnaround_ms=0), *address_options(), clock_option(LOCAL)),
    lacks=because("This relay sends its waveforms without being stopped.", Capability.CAPTURE),
    command_hint="Type a command, such as HELP, STATUS, GET zone1 or EVENTS",
    metered=QUANTITIES,
)
