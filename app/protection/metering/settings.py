"""Settings of the relay's meter."""

from dataclasses import dataclass

from app.declarations.declaration import choice


@dataclass(frozen=True)
class Metering:
    demand_min: int = choice(
        15,
        "Demand interval",
        {minutes: f"{minutes} min" for minutes in (1, 5, 10, 15, 30, 60)},
        "Demand is the rolling mean over this time. A change starts it again.",
    )
