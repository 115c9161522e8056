"""Settings of the pilot scheme."""

from collections.abc import Callable
from dataclasses import dataclass

from app.declarations.declaration import Lookup, choice, flag, number, section
from app.protection.elements.directional.settings import DirectionalSettings
from app.protection.elements.distance.settings import DistanceSettings

SCHEMES = {
    "off": "Off",
    "pott": "POTT",
    "putt": "PUTT",
    "blocking": "Blocking",
}
LONGEST_CHANNEL_S = 0.1


def _in_use(at: Lookup) -> bool:
    return bool(at("scheme") != "off")


def _echoes(at: Lookup) -> bool:
    return bool(at("scheme") == "pott" and at("echo"))


def _channel_and(cycles: float) -> Callable[[Lookup], float]:
    return lambda at: round(at("channel_delay_s") + cycles / at("system.frequency_hz"), 3)


@dataclass(frozen=True)
class Pilot:
    scheme: str = choice(
        "off",
        "Scheme",
        SCHEMES,
        "The overreaching zone trips at once if the far end sees the fault ahead too (POTT), "
        "sees it in zone 1 (PUTT), or does not see it behind (blocking).",
    )
    channel_delay_s: float = number(
        0.008,
        "Channel delay",
        "s",
        (0, LONGEST_CHANNEL_S, 0.001),
        "From the far relay's SEND to this one's RX.",
        applies=_in_use,
    )
    forward_zone: int = choice(
        2,
        "Overreaching zone",
        {number: f"Zone {number}" for number in range(2, 6)},
        "It must reach past the far bus.",
        applies=_in_use,
    )
    reverse_zone: int = choice(
        0,
        "Faults behind",
        {0: "By direction alone", **{number: f"Zone {number}" for number in range(3, 6)}},
        "What tells this end that a fault is outside. A reverse zone must see every fault behind "
        "that the far end's overreaching zone does.",
        applies=_in_use,
    )
    echo: bool = flag(
        True,
        "Echo",
        "An end that sees no fault, as with its breaker open or no source, returns the signal.",
        applies=lambda at: at("scheme") == "pott",
    )
    weak_infeed: bool = flag(
        True,
        "Weak-infeed trip",
        "An end that echoes trips too, if its voltage is low.",
        applies=_echoes,
    )
    weak_infeed_pu: float = number(
        0.7,
        "Weak-infeed voltage",
        "pu",
        (0.1, 1, 0.05),
        "Of any phase, to ground or to another phase.",
        applies=lambda at: _echoes(at) and at("weak_infeed"),
    )
    coordination_s: float = number(
        _channel_and(1),
        "Wait for a block",
        "s",
        (0, 0.5, 0.001),
        "By default the channel's delay and a cycle.",
        applies=lambda at: at("scheme") == "blocking",
    )
    reversal_guard_s: float = number(
        _channel_and(4),
        "Current-reversal guard",
        "s",
        (0, 1, 0.005),
        "For how long a fault that was behind goes on blocking. By default the channel's delay "
        "and four cycles.",
        applies=_in_use,
        advanced=True,
    )
    echo_delay_s: float = number(
        lambda at: round(2 / at("system.frequency_hz"), 3),
        "Echo delay",
        "s",
        (0, 0.5, 0.001),
        "Time for a fault behind to be seen, before a signal is echoed. By default two cycles.",
        applies=_echoes,
        advanced=True,
    )

    @property
    def enabled(self) -> bool:
        return self.scheme != "off"


@dataclass(frozen=True)
class PilotSettings(DirectionalSettings, DistanceSettings):
    pilot: Pilot = section(Pilot, "Pilot scheme")
