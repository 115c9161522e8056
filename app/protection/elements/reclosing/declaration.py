"""The reclosing element."""

from collections.abc import Iterator

from app.protection.declaration import Advice, Bit, Element
from app.protection.elements.reclosing.checks import ClosingChecks
from app.protection.elements.reclosing.cycle import equations, shot_bit
from app.protection.elements.reclosing.settings import MOST_SHOTS, ReclosingSettings

_LEAST_RECLAIM_S = 2  # longer than a backup zone takes to trip again
_WIDE_DEG = 60


def _advice(settings: ReclosingSettings) -> Iterator[Advice]:
    table = settings.reclosing
    arc_s = (10.5 + settings.system.nominal_kv / 34.5) / 60  # the usual rule for de-ionising
    for shot, dead_s in enumerate(table.dead_times_s, 1):
        if dead_s < arc_s:
            text = f"The arc's path needs about {arc_s:.2f} s to recover, and may strike again."
            yield Advice(f"reclosing.dead_time{shot}_s", text)
    if table.reclaim_s < _LEAST_RECLAIM_S:
        text = "A delayed trip could come after the reclaim time, and reclosing would never end."
        yield Advice("reclosing.reclaim_s", text)
    if table.check in ("synchronism", "either") and table.angle_deg > _WIDE_DEG:
        yield Advice("reclosing.angle_deg", "Closing at this angle drives a fault's current.")


ELEMENT = Element[ReclosingSettings](
    settings=ReclosingSettings,
    switches=("reclosing",),
    algorithm=ClosingChecks,
    equations=equations,
    bits=(
        Bit("79_WAIT", "Reclosing is waiting to close", 172, alarm=True),
        Bit("79_CLOSE", "Reclosing asks to close", 173),
        Bit("79_LOCKOUT", "Reclosing is locked out", 174, alarm=True),
        *(
            Bit(shot_bit(shot), f"Shot {shot} has been used, and not yet reclaimed", 174 + shot)
            for shot in range(1, MOST_SHOTS + 1)
        ),
        Bit("25", "The two sides of the breaker are live and in synchronism", 179),
        Bit("25_DEAD", "The line is dead, and the bus live", 180),
    ),
    lamps=("79_WAIT", "79_LOCKOUT"),
    advice=_advice,
)
