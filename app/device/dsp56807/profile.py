"""The DSP56807 distance relay."""

from app.device.options import serial_options
from app.device.profile import Profile, because
from app.device.state import Capability

PROFILE = Profile(
    "dsp56807",
    "DSP56807 distance relay",
    "One mho zone set by two bytes, and one cycle of samples on request.",
    "app.device.dsp56807.driver:Dsp56807Driver",
    options=serial_options(9600, retries=False),
    lacks={
        Capability.READ_SETTINGS: "The DSP56807 relay cannot report its setting.",
        Capability.SETTING_GROUPS: "The DSP56807 relay holds one setting only.",
        Capability.EVENTS: "The DSP56807 relay keeps no event log.",
        Capability.RECORDS: "The DSP56807 relay keeps one cycle only: read its samples instead.",
        Capability.RESET_TARGETS: "The DSP56807 relay is reset by the button on its board.",
        Capability.SET_CLOCK: "The DSP56807 relay has no clock.",
        Capability.COMMANDS: "The DSP56807 relay would take typed text as a new zone.",
        **because(
            "The DSP56807 relay sends only samples, and takes only its zone.",
            Capability.METERING,
            Capability.RESET_METER,
            Capability.POINTS,
            Capability.BREAKER_CONTROL,
        ),
    },
    caution="Connecting sends nothing. Never use another profile or baud rate with this relay: "
    "it takes any byte but CR and LF as a new zone.",
    caution_to_others="This port has led to a DSP56807 relay. If that is plugged in now, "
    "connecting with this profile will change its zone.",
    safe_to_resume=True,
)
