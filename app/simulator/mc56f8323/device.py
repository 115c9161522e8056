"""The MC56F8323 meter on phase A, with its own sample clock and its habit of answering late."""

import math
from collections.abc import Iterator

import numpy as np

from app.device.port import BITS_PER_BYTE
from app.dsp.signals import Floats
from app.grid.testset import TestSet
from app.protection.settings.group import Settings
from app.protocol import mc56f8323 as link
from app.protocol.dnp3.link import Frame, FrameReader
from app.simulator.device import SimulatedDevice
from app.simulator.mc56f8323 import firmware

_COMPUTING_S = 0.00725
_SENDING_S = link.REPLY_SIZE * BITS_PER_BYTE / link.BAUD
_CHANNELS = [0, 3]  # VA and IA
_NEAR = np.arange(-2, 4)  # the steps about a sampling instant, through which a curve is drawn
_LAGRANGE = np.linalg.inv(np.vander(_NEAR))


def _plant(frequency_hz: int) -> Settings:
    """A system to suit the meter's rating: 13.8 kV and 10 kA on each phase."""
    return Settings.from_values(
        {
            "system.name": "MC56F8323 meter",
            "system.frequency_hz": frequency_hz,
            "system.nominal_kv": 13.8 * math.sqrt(3),
            "system.ct_ratio": 2000,
            "system.vt_ratio": 120,
            "line.length_km": 1,
            "line.z1_ohm": 0.4,
            "measurement.samples_per_cycle": firmware.SAMPLES_PER_CYCLE,
        }
    )


class SimulatedMeter(SimulatedDevice):
    """Each round finds the frequency, samples one cycle at it, and then answers any request."""

    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        test_set.follow(_plant(test_set.settings.system.frequency_hz))
        test_set.restart()
        self._test_set = test_set
        self._rate_hz = test_set.rate_hz
        self._reader = FrameReader()
        self._request: Frame | None = None
        self._time_s = 0.0  # as far as the firmware has run
        self._first_step = int(_NEAR[0])
        self._waveforms: Floats = np.zeros((2, 0))
        self._firmware = self._run()

    def run_until(self, time_s: float) -> bytes:
        sent = b""
        while self._time_s <= time_s:
            sent += next(self._firmware)
        return sent

    def receive(self, data: bytes) -> bytes:
        """Unlike the original, it finds the start of a request after stray bytes."""
        for part in self._reader.feed(data, self._time_s):
            if (
                isinstance(part, Frame)
                and link.is_request(part)
                and part.destination == link.ADDRESS
            ):
                self._request = self._request or part
        return b""

    def hang_up(self) -> None:
        self._reader, self._request = FrameReader(), None

    def _run(self) -> Iterator[bytes]:
        """Yields what is sent, each time that it has set the time at which it goes on."""
        while True:
            search = self._sample(firmware.SEARCH_RATE_HZ, firmware.SEARCH_SAMPLES)
            frequency_hz = firmware.estimate_frequency(search[0])
            rate_hz = firmware.tracking_rate_hz(frequency_hz)
            began_s = self._time_s
            cycle = self._sample(rate_hz, firmware.SAMPLES_PER_CYCLE)
            self._time_s += _COMPUTING_S
            yield b""
            if self._request is not None:
                words = firmware.measure(frequency_hz, cycle)
                reply = link.reply(words, link.ADDRESS, self._request.source)
                self._request = None
                self._time_s += _SENDING_S
                yield reply.encode()
            self._await_crest(cycle[0], rate_hz, began_s)

    def _await_crest(self, voltage: Floats, rate_hz: float, began_s: float) -> None:
        """Start each search at a crest of the voltage, as the thesis's tests do.

        The original starts at any phase, and so reads up to 0.11 Hz either side of a steady tone.
        """
        hertz = rate_hz / firmware.SAMPLES_PER_CYCLE
        turns = np.angle(np.fft.rfft(voltage)[1]) / (2 * np.pi) + hertz * (self._time_s - began_s)
        self._time_s += float(-turns % 0.5) / hertz

    def _sample(self, rate_hz: float, count: int) -> Floats:
        """The meter's clock is its own, so its instants fall between the test set's steps."""
        instants = (self._time_s + np.arange(count) / rate_hz) * self._rate_hz - self._first_step
        self._time_s += count / rate_hz
        before = np.floor(instants).astype(int)
        used = int(before[-1] + _NEAR[0])
        if (missing := int(before[-1] + _NEAR[-1]) + 1 - self._waveforms.shape[1]) > 0:
            fresh = self._test_set.advance(missing).local[_CHANNELS]
            self._waveforms = np.hstack([self._waveforms, fresh])
        weights = np.vander(instants - before, len(_NEAR)) @ _LAGRANGE
        samples = (self._waveforms[:, before[:, None] + _NEAR] * weights).sum(axis=2)
        self._waveforms, self._first_step = self._waveforms[:, used:], self._first_step + used
        return firmware.convert(samples)


DEVICE = SimulatedMeter
