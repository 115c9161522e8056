"""What pyserial raises on Windows."""

import pytest
import serial

from app.device.errors import PortError
from app.device.serial_port import SerialPort
from tests.device.lines import opened


def test_a_read_that_times_out_is_not_a_port_that_has_gone(monkeypatch):
    def failing(number):
        def read(*_):
            cause = f"OSError(22, 'Any language.', None, {number})"
            raise serial.SerialException(f"GetOverlappedResult failed ({cause})")

        monkeypatch.setattr("serial.urlhandler.protocol_loop.Serial.read", read)

    with opened(SerialPort("loop://", 9600)) as port:
        failing(1460)
        assert port.read(0) == b""
        failing(1167)  # the device is not connected
        with pytest.raises(PortError):
            port.read(0)
