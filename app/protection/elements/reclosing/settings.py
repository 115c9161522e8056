"""Settings of reclosing."""

from dataclasses import dataclass

from app.declarations.declaration import Lookup, choice, flag, number, section
from app.protection.settings.system import GeneralSettings

MOST_SHOTS = 4


def _dead_time(shot: int, default_s: float) -> float:
    return number(
        default_s,
        f"Dead time {shot}",
        "s",
        (0.1, 600, 0.1),
        f"From the breaker's opening until the close of shot {shot}.",
        applies=lambda at: at("shots") >= shot,
    )


def _checks(at: Lookup) -> bool:
    return bool(at("check") != "none")


def _checks_synchronism(at: Lookup) -> bool:
    return at("check") in ("synchronism", "either")


@dataclass(frozen=True)
class Reclosing:
    enabled: bool = flag(
        False,
        "Enabled",
        "Closes the breaker again after a trip. TRIP then drops once the breaker is open, and "
        "each trip has its own targets.",
    )
    shots: int = choice(
        1,
        "Shots",
        {shot: str(shot) for shot in range(1, MOST_SHOTS + 1)},
        "How often it closes before it locks out.",
    )
    dead_time1_s: float = _dead_time(1, 0.5)
    dead_time2_s: float = _dead_time(2, 15.0)
    dead_time3_s: float = _dead_time(3, 30.0)
    dead_time4_s: float = _dead_time(4, 60.0)
    reclaim_s: float = number(
        10.0,
        "Reclaim time",
        "s",
        (0.1, 600, 1),
        "A trip this soon after a reclose takes the next shot. A later one starts again.",
    )
    after: str = choice(
        "fast",
        "Started by",
        {"fast": "Zone 1, pilot, 50 or 50N", "any": "Any trip for a fault"},
        "Any other first trip locks out. A delayed trip may be for a fault beyond the line.",
    )
    check: str = choice(
        "none",
        "Closes on",
        {
            "none": "No check",
            "dead-line": "Dead line",
            "synchronism": "Synchronism",
            "either": "Dead line or synchronism",
        },
        "Usually one end charges the dead line, and the other follows in synchronism.",
    )
    vt_side: str = choice(
        "bus",
        "Three-phase VTs",
        {"bus": "On the bus", "line": "On the line"},
        "The synchronising input is phase A on the other side of the breaker.",
        applies=_checks,
    )
    angle_deg: float = number(
        30, "Angle", "°", (1, 80, 1), "The most across the breaker.", applies=_checks_synchronism
    )
    slip_hz: float = number(
        0.1,
        "Slip",
        "Hz",
        (0.01, 1, 0.01),
        "The most between the two sides.",
        applies=_checks_synchronism,
    )
    live_pu: float = number(
        0.8, "Live above", "pu", (0.5, 1, 0.05), "A side's voltage.", applies=_checks, advanced=True
    )
    dead_pu: float = number(
        0.2,
        "Dead below",
        "pu",
        (0.05, 0.45, 0.05),
        "The line's voltage.",
        applies=_checks,
        advanced=True,
    )
    wait_s: float = number(
        5.0,
        "Wait for the check",
        "s",
        (0.1, 600, 1),
        "After the dead time. If it cannot close by then, it locks out.",
        advanced=True,
    )
    lockout_reset_s: float = number(
        0.5,
        "Reset from lockout",
        "s",
        (0.3, 600, 0.5),
        "How long a breaker closed by hand must stay closed before reclosing is ready.",
        advanced=True,
    )

    @property
    def dead_times_s(self) -> tuple[float, ...]:
        times = self.dead_time1_s, self.dead_time2_s, self.dead_time3_s, self.dead_time4_s
        return times[: self.shots]


@dataclass(frozen=True)
class ReclosingSettings(GeneralSettings):
    reclosing: Reclosing = section(Reclosing, "Reclosing (79)")
