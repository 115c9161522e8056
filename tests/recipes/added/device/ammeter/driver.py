import numpy as np

from app.device.driver import PortDriver
from app.device.state import Reading
from app.dsp.sequence import A
from app.protocol import ammeter


class AmmeterDriver(PortDriver):
    def connect(self):
        self.update(identity=f"Ammeter of bay {self._ask()[0]}")

    def poll(self):
        currents = np.array(self._ask()[1]) * [1, A * A, A]
        self.update(reading=Reading(self.port.now(), np.r_[[np.nan] * 3, currents]))

    def _ask(self):
        heard = bytearray()

        def take(data):
            heard.extend(data)
            return ammeter.decode_reply(heard)

        return self.port.exchange(ammeter.REQUEST, take, 1.0, ammeter.REPLY_SIZE)
