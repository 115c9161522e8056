"""The driver of the MC56F8323 meter. It sends one request, and changes nothing in the meter."""

import cmath
import math

import numpy as np

from app.device.dnp3.client import wrong_addresses
from app.device.dnp3.options import route
from app.device.driver import PortDriver
from app.device.errors import LinkError, PortError, SilenceError
from app.device.mc56f8323.profile import METERED
from app.device.port import Port
from app.device.quantities import FREQUENCY, MAGNITUDES
from app.device.state import Connection, Reading
from app.dsp.signals import CHANNELS
from app.protocol import mc56f8323 as link
from app.protocol.dnp3.link import Frame, FrameReader
from app.protocol.mc56f8323 import TRACKED_HZ

TIMEOUT_S = 1.0

_ROUND_S = 0.4  # the meter looks at its input at least this often
_LEAST_RELIABLE_VA = 3600 * 2600  # below it, the square of S loses its digits in the meter


class MeterDriver(PortDriver):
    """The meter takes its input 16 bytes at a time, with no search for a start.

    One stray byte can therefore misalign every later request. Before its last retry, the driver
    sends 15 zeros, which complete a stray byte's 16, and take one byte off any other misalignment.
    """

    def __init__(self, connection: Connection, port: Port | None = None) -> None:
        super().__init__(connection, port)
        self._route = route(connection)
        self._request = link.request(*self._route).encode()

    def connect(self) -> None:
        self.update(identity="MC56F8323 meter", stale_after_s=3.0)

    def poll(self) -> None:
        try:
            words = self._read_words()
        except SilenceError as error:
            if self._route[0] == link.ADDRESS:
                raise
            raise SilenceError(f"{error} Its address is fixed at {link.ADDRESS}.") from error
        values = link.to_values(words)
        self.update(reading=to_reading(values, self.port.now()), notices=_notices(values))

    def _read_words(self) -> link.Words:
        retries = self.port.patience.tries - 1
        for _ in range(retries):
            try:
                return self._ask()
            except PortError:
                raise
            except LinkError:
                continue
        return self._realign() if retries else self._ask()

    def _realign(self) -> link.Words:
        self.port.write(bytes(link.REQUEST_SIZE - 1))
        self.port.read(_ROUND_S)
        return self._ask()

    def _ask(self) -> link.Words:
        reader = FrameReader()
        strangers: set[tuple[int, int]] = set()

        def take(data: bytes) -> link.Words | None:
            for frame in reader.feed(data, self.port.now()):
                if isinstance(frame, Frame) and (words := link.decode_reply(frame)):
                    if (frame.source, frame.destination) == self._route:
                        return words
                    strangers.add((frame.source, frame.destination))
            return None

        try:
            return self.port.exchange(self._request, take, TIMEOUT_S, link.REPLY_SIZE)
        except LinkError as error:
            if strangers and not isinstance(error, PortError):
                raise wrong_addresses(*self._route, strangers) from error
            raise


def to_reading(values: link.Values, received_s: float) -> Reading:
    """As phase A. The current's angle is the one that P and Q imply.

    S and the power factor are worked out again where the meter's own would have underflowed.
    """
    power = complex(values.active_w, values.reactive_var)
    if abs(power) < _LEAST_RELIABLE_VA or power.real < 0:
        factor = power.real / abs(power) if power else math.nan
        values = values._replace(apparent_va=abs(power), power_factor=factor)
    if not TRACKED_HZ[0] <= values.frequency_hz <= TRACKED_HZ[1]:
        unknown = dict.fromkeys(("frequency_hz", "voltage_thd_pct", "current_thd_pct"), math.nan)
        values = values._replace(**unknown)
    quantities = {
        **dict(zip(METERED, values, strict=True)),
        MAGNITUDES[0]: values.voltage_v,
        MAGNITUDES[3]: values.current_a,
    }
    quantities = {name: value for name, value in quantities.items() if math.isfinite(value)}
    phasors = np.full(len(CHANNELS), complex(math.nan, math.nan))
    phasors[0] = values.voltage_v
    if power:
        phasors[3] = cmath.rect(values.current_a, -cmath.phase(power))
    return Reading(received_s, phasors, None, quantities.get(FREQUENCY), quantities=quantities)


def _notices(values: link.Values) -> tuple[str, ...]:
    low, high = TRACKED_HZ
    if low <= values.frequency_hz <= high:
        return ()
    return (
        f"The meter finds {values.frequency_hz:g} Hz, outside its range of {low:g} to {high:g} Hz, "
        "so its values may be wrong. Check its voltage input.",
    )
