"""Any DNP3 outstation."""

from app.device.dnp3.options import POINT_MAP, address_options
from app.device.options import clock_option, serial_options
from app.device.profile import Profile, because
from app.device.state import Capability

PROFILE = Profile(
    "dnp3",
    "DNP3 relay or meter",
    "Any conformant outstation. A point map gives its points names and roles.",
    "app.device.dnp3.driver:Dnp3Driver",
    options=(*serial_options(9600), *address_options(), clock_option("UTC"), POINT_MAP),
    lacks={
        **because(
            "DNP3 does not carry a relay's settings. Use its maker's tool.",
            Capability.READ_SETTINGS,
            Capability.SEND_SETTINGS,
            Capability.SETTING_GROUPS,
        ),
        **because(
            "DNP3 points carry no waveforms or records. Open a record saved by the maker's tool.",
            Capability.WAVEFORMS,
            Capability.RECORDS,
            Capability.CAPTURE,
        ),
        Capability.COMMANDS: "A DNP3 device takes no typed commands.",
    },
    gives_up_events=True,
)
