"""The pilot element, 85."""

from app.protection.declaration import Bit, Element, pickup_and_target
from app.protection.elements.pilot.advice import advice
from app.protection.elements.pilot.element import PilotInputs
from app.protection.elements.pilot.schemes import equations
from app.protection.elements.pilot.settings import PilotSettings
from app.protection.logic.terms import CHANNEL_FAIL, RECEIVE

ELEMENT = Element[PilotSettings](
    settings=PilotSettings,
    switches=("pilot",),
    algorithm=PilotInputs,
    equations=equations,
    bits=(
        *pickup_and_target("PILOT", "Pilot scheme", 159),
        Bit("KEY", "The pilot scheme asks to send", 161),
        Bit(RECEIVE, "The far end's signal is being received", 162),
        Bit(CHANNEL_FAIL, "The channel has failed, or none is wired", 163, alarm=True),
        Bit("PILOT_FWD", "The pilot scheme sees a fault ahead", 164),
        Bit("PILOT_REV", "The pilot scheme sees a fault behind", 165),
        Bit("PILOT_BLOCK", "A fault is behind, or was within the current-reversal guard", 166),
        Bit("ECHO", "The received signal is being echoed", 167, starts_record=True),
        Bit("WEAK_INFEED", "The pilot scheme trips on an echo with low voltage", 168),
    ),
    lamps=("KEY", RECEIVE),
    advice=advice,
)
