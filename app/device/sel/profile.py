"""SEL's line relays."""

from app.device.options import Option, Scope, clock_option, serial_options
from app.device.profile import Profile, because
from app.device.state import Capability
from app.device.timekeeping import UNKNOWN
from app.protocol.sel.commands import GROUPS

PROFILE = Profile(
    "sel",
    "SEL relay",
    "The 300 and 400 series. Mhoscope only reads them, at level 1.",
    "app.device.sel.driver:SelDriver",
    options=(
        Option(
            "series",
            "Series to simulate",
            300,
            "The dialect of a simulated SEL relay. A real one tells its own.",
            choices=(300, 400),
            scope=Scope.SIMULATED,
        ),
        Option(
            "login",
            "Ask for a password (OTTER)",
            False,
            "The simulated SEL relay asks for the factory's level 1 password.",
            scope=Scope.SIMULATED,
        ),
        *serial_options(9600, turnaround_ms=0),
        Option(
            "event_format",
            "Download as",
            "comtrade",
            "COMTRADE where the relay has it, or always CEV, which is far quicker on a slow line.",
            choices=("comtrade", "cev"),
            scope=Scope.ANY,
            rare=True,
        ),
        clock_option(UNKNOWN),
    ),
    lacks={
        **because(
            "Mhoscope never changes an SEL relay. Use its front panel or SEL's software.",
            Capability.SETTING_GROUPS,
            Capability.RESET_TARGETS,
            Capability.RESET_METER,
            Capability.BREAKER_CONTROL,
            Capability.SET_CLOCK,
        ),
        **because(
            "An SEL relay sends samples only in its event reports. See the Records page.",
            Capability.WAVEFORMS,
            Capability.CAPTURE,
        ),
        Capability.SEND_SETTINGS: (
            "Mhoscope never changes an SEL relay. Writing settings takes its protection out of "
            "service, and has not been tried on a relay. Export the list of changes, and enter "
            "them with SEL's software."
        ),
        Capability.METERING: "An SEL relay's phasors are on the Live page.",
        Capability.POINTS: "For an SEL relay's DNP3 points, use the dnp3 profile on a DNP port.",
    },
    caution=(
        "No real SEL relay has been tried, only captured replies and simulated relays. If "
        "something fails, Save traffic on the Link page makes a log, with no password in it."
    ),
    groups=GROUPS,
    command_hint="Type a command that reads, such as ID, MET, TAR 0, HIS, SER 20 or SHO 1",
)
