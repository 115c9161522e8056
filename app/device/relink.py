"""Going on with a series of downloads after one of them has cost the link."""

import time
from collections.abc import Callable

from app.device.errors import LinkError

_RELINK_S = 3.0
_LOOK_S = 0.05


def link_returns(await_link: Callable[[], object]) -> bool:
    """`await_link` waits for `Session.connected`."""
    deadline_s = time.monotonic() + _RELINK_S
    while time.monotonic() < deadline_s:
        try:
            await_link()
        except LinkError:
            time.sleep(_LOOK_S)
        else:
            return True
    return False
