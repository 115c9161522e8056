"""How long a device is waited for, and how often it is asked."""

from dataclasses import dataclass

FIRST_WAIT_S = 4.0  # until we know how quick the device is; a radio or a busy gateway takes 3 s
LONGEST_WAIT_S = 10.0  # unless the engineer sets more
_MARGIN = 2.0  # over the slowest reply


@dataclass
class Patience:
    """An automatic time-out is the driver's usual one, or more for a device that proves slow."""

    timeout_s: float = 0.0  # 0 for automatic
    tries: int = 3
    _slowest_s: float = 0.0
    _asked: bool = False

    def wait_s(self, usual_s: float) -> float:
        """For a reply to begin, or to go on. Time on the wire comes on top."""
        learnt_s = min(_MARGIN * self._slowest_s, LONGEST_WAIT_S) if self._asked else FIRST_WAIT_S
        return self.timeout_s or max(usual_s, learnt_s)

    def note(self, delay_s: float = 0.0) -> None:
        """A request has been sent, or has had its reply after so long."""
        self._asked, self._slowest_s = True, max(self._slowest_s, delay_s)
