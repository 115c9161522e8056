"""The simulated relay as a plain DNP3 outstation, which takes no typed commands."""

from app.grid.testset import TestSet
from app.protocol.dnp3.link import Frame, FrameReader
from app.simulator.device import SimulatedDevice
from app.simulator.dnp3.relay_outstation import RelayOutstation
from app.simulator.native.unit import RelayUnit


class SimulatedOutstation(SimulatedDevice):
    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        self.unit = RelayUnit(test_set)
        self._outstation = RelayOutstation(self.unit, allow_writes=allow_writes)
        self._reader = FrameReader()
        self._time_s = 0.0

    @property
    def relay_unit(self) -> RelayUnit:
        return self.unit

    def run_until(self, time_s: float) -> bytes:
        self._time_s = time_s
        for output in self.unit.run_until(time_s):
            self._outstation.publish(output, self.unit.settings.sample_rate_hz)
        self._outstation.publish_metering(self.unit.meter.values)
        return self.receive(b"") + self._outstation.tick(time_s)

    def receive(self, data: bytes) -> bytes:
        return b"".join(
            self._outstation.receive_frame(part, self._time_s)
            if isinstance(part, Frame)
            else self._receive_text(part)
            for part in self._reader.feed(data, self._time_s)
        )

    def hang_up(self) -> None:
        self._reader = FrameReader()
        self._outstation.hang_up()

    def skip(self, seconds: float) -> None:
        self.unit.shift_clock(seconds)

    def _receive_text(self, data: bytes) -> bytes:
        """The answer to bytes that are no part of a frame."""
        return b""


DEVICE = SimulatedOutstation
