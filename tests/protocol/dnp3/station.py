"""An outstation with any points, whose host only notes what it is told."""

from app.protocol.dnp3.database import EVENT_CAPACITY, Database, Definition
from app.protocol.dnp3.link import Frame, FrameReader
from app.protocol.dnp3.objects import Kind, Status
from app.protocol.dnp3.outstation import Outstation
from app.simulator.device import SimulatedDevice

T0 = 1_700_000_000_000
CLASSES = {Kind.BINARY: 1, Kind.DOUBLE_BIT: 1, Kind.ANALOG: 2, Kind.COUNTER: 3}


class Station(SimulatedDevice):
    """Analog n starts at 10 n, counter n at n, and every state off. Outputs 0 and 1 exist."""

    def __init__(self, analogs=4, others=2, capacity=EVENT_CAPACITY, allow_writes=True, **options):
        counts = dict.fromkeys(Kind, others) | {Kind.ANALOG: analogs}
        definitions = [
            Definition(kind, index, CLASSES.get(kind), deadband=1.0 * (kind is Kind.ANALOG))
            for kind, count in counts.items()
            for index in range(count)
        ]
        self.database = Database(definitions, capacity)
        for each in definitions:
            values = {Kind.ANALOG: 10 * each.index, Kind.COUNTER: each.index, Kind.DOUBLE_BIT: 1}
            self.set(each.kind, each.index, values.get(each.kind, 0))
        self.operated = []
        self.times_set = []
        self.time_s = 0.0
        self._options = {"allow_writes": allow_writes, **options}
        self.restart()

    def restart(self):
        self.outstation = Outstation(self.database, self, 10, 1, **self._options)
        self._reader = FrameReader()

    def set(self, kind, index, value, time_ms=T0):
        self.database.update(kind, index, value, time_ms)

    def run_until(self, time_s):
        self.time_s = time_s
        return self.receive(b"") + self.outstation.tick(time_s)

    def receive(self, data):
        frames = [each for each in self._reader.feed(data, self.time_s) if isinstance(each, Frame)]
        return b"".join(self.outstation.receive_frame(frame, self.time_s) for frame in frames)

    def time_ms(self):
        return T0 + round(1000 * self.time_s)

    def set_time(self, time_ms):
        self.times_set.append(time_ms)

    def check(self, command):
        return Status.SUCCESS if command.index < 2 else Status.NOT_SUPPORTED

    def operate(self, command):
        self.operated.append(command)
