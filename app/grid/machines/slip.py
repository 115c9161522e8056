"""The `slip` kind of scenario: the two-source line, with one source's angle on a set course.

A course is a sum of tones, so the line's exact solver follows it through any fault or switching.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.declarations.declaration import number, section
from app.declarations.schema import SettingError
from app.dsp.signals import Complexes, Floats
from app.grid.circuit import Circuit
from app.grid.line import wiring
from app.grid.line.setup import LineSetup
from app.grid.line.system import LineSystem
from app.grid.machines.simulation import ROTOR_SUFFIX
from app.grid.setup import MOMENTS
from app.grid.system import Fault, PowerSystem, Waveforms

_SIDEBANDS = 32  # enough for a swing through 270°
_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Slip:
    rate_hz: float = number(
        1,
        "Slip",
        "Hz",
        (-10, 10, 0.1),
        "Pole slips a second, or else swings a second. Below 0, the source behind the relay slips "
        "backwards.",
    )
    turn_deg: float = number(
        0,
        "Turns back at",
        "°",
        (-180, 180, 5),
        "A stable swing goes from the load angle to this angle and back. With 0 the poles slip.",
        zero="Never",
    )
    at_s: float = number(0.5, "Starts at", "s", MOMENTS, "Until then the load is steady.")
    voltage_pu: float = number(
        1,
        "Voltage ratio",
        "pu",
        (0.5, 2, 0.05),
        "The moving source's voltage over the far one's. Away from 1 the locus bends to a circle.",
    )


@dataclass(frozen=True)
class SlipSetup(LineSetup):
    CONTROLS = ("slip.rate_hz", "slip.turn_deg")

    slip: Slip = section(Slip, "Slip")

    def advance_rad(self, time_s: Floats) -> Floats:
        """How far the source behind the relay has moved from the load angle."""
        phase: Floats = 2 * np.pi * self.slip.rate_hz * np.maximum(time_s - self.slip.at_s, 0)
        if not self.slip.turn_deg:
            return phase
        reach = math.radians(self.slip.turn_deg - self.sources.load_deg)
        return np.asarray(reach * (1 - np.cos(phase)) / 2)

    def build(self, rate_hz: float) -> PowerSystem:
        if self.inverter.enabled and self.slip.rate_hz:
            raise SettingError(
                "inverter.enabled",
                "cannot be on during a swing, as the inverter's model holds its angle.",
            )
        return SlipSystem(self, rate_hz)


class SlipSystem(LineSystem):
    def __init__(self, setup: SlipSetup, rate_hz: float) -> None:
        self._course = setup
        self._fault = Fault()
        self._sidebands: tuple[Floats, Complexes] | None = None  # shifts in Hz, and weights
        super().__init__(setup, rate_hz)
        if setup.slip.rate_hz:
            self._at(setup.slip.at_s, self._start)

    def advance(self, steps: int) -> Waveforms:
        time_s = (self._transient.step + np.arange(steps)) / self.rate_hz
        angle = self._course.sources.load_deg + np.degrees(self._course.advance_rad(time_s))
        return replace(super().advance(steps), traces={"source" + ROTOR_SUFFIX: angle})

    def _start(self) -> None:
        """Expand one period of the course as a Fourier series."""
        slip = self._course.slip
        time_s = slip.at_s + np.arange(_SIDEBANDS) / (_SIDEBANDS * abs(slip.rate_hz))
        shifts_hz = np.fft.fftfreq(_SIDEBANDS, 1 / _SIDEBANDS) * abs(slip.rate_hz)
        weights = np.fft.fft(np.exp(1j * self._course.advance_rad(time_s))) / _SIDEBANDS
        weights *= np.exp(-2j * np.pi * shifts_hz * slip.at_s)
        kept = np.abs(weights) > _NEGLIGIBLE
        self._sidebands = shifts_hz[kept], weights[kept]
        self._transient.switch(circuit=self._circuit(self._fault))

    def _circuit(self, fault: Fault) -> Circuit:
        """The line's circuit, with the near source's fundamental moved into its sidebands."""
        self._fault = fault
        circuit = super()._circuit(fault)
        rows = [circuit.index[name] for name in wiring.phases("source far")]
        circuit.emf[rows, 0] *= self._course.slip.voltage_pu
        if self._sidebands:
            shifts_hz, weights = self._sidebands
            moving = np.zeros((len(circuit.emf), len(weights)), complex)
            moving[rows] = np.outer(circuit.emf[rows, 0], weights)
            circuit.emf[rows, 0] = 0
            circuit.emf = np.hstack([circuit.emf, moving])
            circuit.tones = np.append(circuit.tones, circuit.tones[0] + 2j * np.pi * shifts_hz)
        return circuit
