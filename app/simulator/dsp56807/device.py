"""The DSP56807 relay, hazards and all: it is blind while it sends, and any byte sets its zone."""

from app.device.dsp56807.measuring import measure
from app.device.port import BITS_PER_BYTE
from app.dsp.signals import OVERSAMPLING
from app.formats.dsp56807 import FREQUENCY_HZ, SAMPLES_PER_CYCLE, to_counts, to_samples
from app.grid.testset import TestSet
from app.protocol import dsp56807 as link
from app.simulator.device import SimulatedDevice

_BYTES_PER_CYCLE = link.BAUD // BITS_PER_BYTE // FREQUENCY_HZ
_FIRMWARE = {
    "system.frequency_hz": FREQUENCY_HZ,
    "measurement.samples_per_cycle": SAMPLES_PER_CYCLE,
}


class SimulatedDsp56807(SimulatedDevice):
    """It works on whole cycles. The test set presses its reset button."""

    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        self.centre = link.POWER_UP_CENTRE
        self.tripped = False
        test_set.follow(test_set.settings.edited(_FIRMWARE))
        self._test_set = test_set
        self._allow_writes = allow_writes
        self._cycles_run = 0
        self._cycles_sampled = 0
        self._counts: list[int] = []
        self._half_pair = b""
        self._requested = False
        self._sending = b""

    def run_until(self, time_s: float) -> bytes:
        sent = []
        while self._cycles_run + 1 <= time_s * FREQUENCY_HZ:
            self._cycles_run += 1
            sent.append(self._run_cycle())
        return b"".join(sent)

    def receive(self, data: bytes) -> bytes:
        for byte in data:
            self._requested = byte in link.REQUEST_BYTES
            if not self._requested and self._allow_writes:
                self._half_pair += bytes([byte])
                if len(self._half_pair) == 2:
                    self.centre, self._half_pair = link.decode_centre(self._half_pair), b""
        return b""

    def _run_cycle(self) -> bytes:
        if self._test_set.take_reset():
            self.tripped = False
        waveforms = self._test_set.advance(SAMPLES_PER_CYCLE * OVERSAMPLING)
        if self._sending:
            sent, self._sending = self._sending[:_BYTES_PER_CYCLE], self._sending[_BYTES_PER_CYCLE:]
            return sent
        if not self.tripped:  # a trip keeps the cycle that caused it
            self._counts = to_counts(waveforms.local[:, ::OVERSAMPLING])
            _, impedances = measure(to_samples(self._counts))
            self.tripped = link.is_inside(impedances[0], self.centre)
        if self.tripped:
            self._test_set.trip(self._test_set.time_s)
        self._cycles_sampled += 1
        if self._requested and self._cycles_sampled % link.REPLY_EVERY_CYCLES == 0:
            self._requested, self._sending = False, link.encode_reply(self._counts)
        return b""


DEVICE = SimulatedDsp56807
