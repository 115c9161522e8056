"""Where a fault is and what resistance it has, by three methods, and which to believe."""

from dataclasses import dataclass

import numpy as np

from app.analysis.dea import DeaTrace, locate_by_dea
from app.analysis.fault import Fault
from app.analysis.waves import Waves
from app.dsp.fault_type import loop_of
from app.dsp.impedance import to_loops
from app.dsp.location import LineModel, reactance_location, takagi_location
from app.dsp.sequence import to_phases, to_sequence
from app.model.line import Line

REACTANCE, TAKAGI, DEA = "Reactance", "Takagi", "Differential equation"

_LEAST_BEHIND_PU = 0.1  # of the line: well short of it, and well clear of noise
_LEAST_PHASOR_CYCLES = 1.2  # a shorter fault does not fill a phasor's window


@dataclass(frozen=True)
class Estimate:
    method: str
    pu: float
    resistance_ohm: float  # to ground if that is involved, else between phases


@dataclass(frozen=True, eq=False)
class Location:
    pu: float  # in lengths of the line
    km: float | None
    resistance_ohm: float  # with the far end's share of the current as the line's data implies
    spread_pu: float  # between the methods
    method: str
    estimates: tuple[Estimate, ...]
    trace: DeaTrace | None
    radial_resistance_ohm: float  # if nothing feeds the fault from the far end


def is_behind(fault: Fault, z1: complex) -> bool:
    """A fault ahead lowers the voltage by the drop that its current makes in the source."""
    before = np.zeros(6) if fault.prefault is None else fault.prefault
    v, i = (to_sequence((fault.phasors - before)[rows]) for rows in (slice(3), slice(3, 6)))
    turn = z1 / abs(z1)
    if fault.type != "ABC":
        torque = (v[2] * np.conj(i[2] * turn)).real
        if fault.prefault is not None:
            torque += (v[1] * np.conj(i[1] * turn)).real
    else:
        torque = (v[1] * np.conj(i[1] * turn)).real * (-1 if fault.prefault is None else 1)
    # Behind the relay, the impedance that the change sees is at least the line's.
    return bool(
        torque > _LEAST_BEHIND_PU * abs(z1) * (abs(i[2]) ** 2 if fault.type != "ABC" else 0)
    )


def locate(waves: Waves, fault: Fault, line: Line) -> Location | None:
    """Takagi's answer is preferred, as load does not bias it, unless the fault was too short."""
    frequency_pu = waves.frequency_hz / waves.nominal_hz
    model = line.model(waves.nominal_hz, frequency_pu, grounded=fault.type.endswith("G"))
    if model is None:
        return None
    places = {
        REACTANCE: reactance_location(fault.phasors, fault.type, model),
        TAKAGI: takagi_location(fault.prefault, fault.phasors, fault.type, model),
    }
    if (
        fault.duration_s is not None
        and fault.duration_s * waves.frequency_hz < _LEAST_PHASOR_CYCLES
    ):
        places = {}
    estimates = {
        method: Estimate(method, pu, _resistances(fault, model, pu)[0])
        for method, pu in places.items()
        if pu is not None
    }
    if dea := locate_by_dea(waves, fault, model):
        ohms = _resistances(fault, model, dea.pu, dea.excess_ohm)[0]
        estimates[DEA] = Estimate(DEA, dea.pu, ohms)
    best = next((estimates[m] for m in (TAKAGI, REACTANCE, DEA) if m in estimates), None)
    if best is None:
        return None
    every = [estimate.pu for estimate in estimates.values()]
    return Location(
        best.pu,
        line.km_at(best.pu),
        best.resistance_ohm,
        max(every) - min(every),
        best.method,
        tuple(estimates.values()),
        dea.trace if dea else None,
        _resistances(fault, model, best.pu)[1],
    )


def _resistances(
    fault: Fault, line: LineModel, pu: float, excess_ohm: float | None = None
) -> tuple[float, float]:
    """The voltage at the fault over the current in it: with the far end's share, and without.

    The voltage comes from the phasors, or from a loop resistance in excess of the line's.
    """
    fault_type, loop = fault.type, loop_of(fault.type)
    volts = to_phases(line.carry(fault.phasors, pu)[0])
    v, i = line.carry(fault.phasors - (0 if fault.prefault is None else fault.prefault), pu)
    row = 1 if fault_type == "ABC" else 2
    if not i[row]:
        return 0.0, 0.0
    share = abs(1 - v[row] / i[row] * line.admittance_beyond(pu))
    if fault.prefault is None and fault_type == "ABC":
        share = 1.0
    voltage = complex(to_loops(volts)[loop])
    if excess_ohm is not None:
        k0 = (line.z0 - line.z1) / (3 * line.z1)
        voltage = excess_ohm * complex(to_loops(fault.phasors[3:], k0)[loop])
    current = complex(to_loops(to_phases(i * (np.arange(3) == row)))[loop])
    if len(fault_type) == 3 and fault_type.endswith("G") and i[0]:
        voltage = complex(volts[loop - 3] + volts[(loop - 2) % 3]) / 2
        current = complex(3 * i[0])
    else:
        # The negative sequence is a third of a ground fault's current, and half of a phase loop's.
        current *= 3 if loop < 3 else 0.5 if fault_type == "ABC" else 1
    radial = max(0.0, (voltage / current).real)
    return radial / max(float(share), 1.0), radial
