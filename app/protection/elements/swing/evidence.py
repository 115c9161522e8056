"""The signs of a swing and of a fault, each followed from tick to tick. Times are in ticks."""

from app.protection.elements.swing.settings import SwingCentre
from app.protection.elements.swing.signals import CYCLE, Tick

HEAVY_UNBALANCE = 0.15

_MOST_STANDING_UNBALANCE = 0.1
_QUICK_SLOPE_PU_S = 2.0
_QUICK_RUN = CYCLE - 1  # what is left of a DC offset reverses every half cycle
_SLOW_RUN = 3 * CYCLE // 2
_SLOPE_SETTLED = 3 * CYCLE // 2  # from the end of a step until `Tick.slope` has forgotten it
_LEAST_TRAVEL_PU = 0.02  # noise does not carry the SCV this far
_STILL_RUN = 2 * CYCLE


def _run(count: int, slope: float, least: float) -> int:
    """Extend a signed count of the ticks for which a slope has kept its direction."""
    if slope > least:
        return count + 1 if count > 0 else 1
    if slope < -least:
        return count - 1 if count < 0 else -1
    return 0


class Motion:
    """The SCV keeps going one way: briefly if it is quick, and for longer if it is slow."""

    def __init__(self) -> None:
        self.moving = False
        self._quick_run = self._slow_run = 0
        self._start_pu = 0.0

    @property
    def starting(self) -> bool:
        return abs(self._quick_run) >= 2

    def follow(self, tick: Tick, quiet_for: int, least_pu_s: float) -> None:
        quick = tick.quick_slope if quiet_for and tick.live else 0
        slow = tick.slope if quiet_for >= _SLOPE_SETTLED and tick.live else 0
        self._quick_run = _run(self._quick_run, quick, _QUICK_SLOPE_PU_S)
        self._slow_run = _run(self._slow_run, slow, least_pu_s)
        if -1 <= self._slow_run <= 1:
            self._start_pu = tick.scv
        self.moving = abs(self._quick_run) >= _QUICK_RUN or (
            abs(self._slow_run) >= _SLOW_RUN and abs(tick.scv - self._start_pu) > _LEAST_TRAVEL_PU
        )


class Unbalance:
    """Beyond twice the standing unbalance, which untransposed lines and unequal CTs cause."""

    def __init__(self) -> None:
        self.excess = 0.0
        self.heavy_for = self.slight_for = 0
        self._standing = 0.0

    def note_standing(self, tick: Tick) -> None:
        self._standing = min(tick.earlier_unbalance, _MOST_STANDING_UNBALANCE)

    def follow(self, tick: Tick, quiet_for: int, slight: float, ignored: bool) -> None:
        self.excess = tick.unbalance - 2 * self._standing
        present = self.excess > slight and not ignored
        self.heavy_for = self.heavy_for + 1 if present and self.excess > HEAVY_UNBALANCE else 0
        self.slight_for = self.slight_for + 1 if present and quiet_for > CYCLE else 0


class Standstill:
    """A three-phase fault holds the SCV low, where a swing would pass through at full speed."""

    def __init__(self) -> None:
        self.faulted = self.counting = False
        self._still_for = 0
        self._entry_pu_s: float | None = None  # the slope as the SCV came under the fault level

    def follow(self, tick: Tick, centre: SwingCentre, stepped: bool, ignored: bool) -> None:
        still = False
        if abs(tick.scv) >= centre.fault_pu or not tick.starter or ignored:
            self._entry_pu_s = None
        else:
            if self._entry_pu_s is None or stepped:
                self._entry_pu_s = 0 if stepped else abs(tick.drift)
            still = abs(tick.drift) < max(centre.slope_pu_s, self._entry_pu_s / 2)
        self._still_for = self._still_for + 1 if still else 0
        self.faulted = self._still_for >= _STILL_RUN
        self.counting = still and not self.faulted
