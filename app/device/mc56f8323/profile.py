"""The MC56F8323 meter."""

from app.device.dnp3.options import address_options
from app.device.options import serial_options
from app.device.profile import Profile, because
from app.device.state import Capability
from app.protocol.mc56f8323 import ADDRESS

# Its values as phase A of a three-phase meter, in the order of `protocol.mc56f8323.Values`.
METERED = ("frequency", "VA rms", "IA rms", "VA THD", "IA THD", "PA", "QA", "SA", "PFA")

PROFILE = Profile(
    "mc56f8323",
    "MC56F8323 meter",
    "A single-phase meter for 13.8 kV and 10 kA. Its link only looks like DNP3.",
    "app.device.mc56f8323.driver:MeterDriver",
    options=(*serial_options(9600), *address_options(ADDRESS)),
    lacks={
        **because(
            "The MC56F8323 meter sends only its present measurements, and takes no commands.",
            *(capability for capability in Capability if capability is not Capability.METERING),
        ),
        **because(
            "The MC56F8323 meter has no settings.",
            Capability.READ_SETTINGS,
            Capability.SEND_SETTINGS,
            Capability.SETTING_GROUPS,
        ),
        Capability.WAVEFORMS: "The MC56F8323 meter sends no samples. See the Metering page.",
        Capability.EVENTS: "The MC56F8323 meter keeps no event log.",
        Capability.RESET_METER: "The MC56F8323 meter keeps no demand or energy.",
    },
    metered=METERED,
    opens_on_metering=True,
)
