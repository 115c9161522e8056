"""A TCP connection to a Telnet server. The driver sees only the data."""

from app.device.port_faults import explain_raw_server
from app.device.serial_port import SerialPort
from app.protocol.telnet import Telnet, escape

SCHEME = "telnet://"


class TelnetPort(SerialPort):
    _telnet: Telnet

    @property
    def _url(self) -> str:
        return f"socket://{self.name[len(SCHEME) :]}"

    def _start(self) -> None:
        super()._start()
        self._telnet = Telnet()

    def _write(self, data: bytes) -> None:
        super()._write(escape(data))

    def _read(self, timeout_s: float) -> bytes:
        received = super()._read(timeout_s)
        data, answers = self._telnet.feed(received)
        if answers:
            super()._write(answers)
        return data

    def _own_fault(self, *, heard: bool) -> str:
        if heard and not self._telnet.negotiated:
            return explain_raw_server(self.name)
        if heard and self._telnet.refused_binary:
            return (
                f"Bytes arrive on {self.name}, but they make no valid reply, and the server "
                "refuses Telnet's binary mode. Check the profile, or set its port to raw TCP."
            )
        return ""
