from app.protocol import ammeter
from app.simulator.device import SimulatedDevice


class SimulatedAmmeter(SimulatedDevice):
    def __init__(self, test_set, *, allow_writes):
        self._bay = 1

    def configure(self, options):
        self._bay = options.get("ammeter_bay", self._bay)

    def run_until(self, time_s):
        return b""

    def receive(self, data):
        return ammeter.encode_reply(self._bay, (123, 124, 125)) * data.count(ammeter.REQUEST)


DEVICE = SimulatedAmmeter
