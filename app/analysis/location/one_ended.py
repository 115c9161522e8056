"""Where a fault is and what resistance it has, by three methods, and which to believe."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.analysis.fault import Fault
from app.analysis.location.dea import locate_by_dea
from app.analysis.location.result import ONE_ENDED, Allowance, Estimate, Location
from app.analysis.waves import Waves
from app.dsp.fault_type import loop_of
from app.dsp.impedance import to_loops
from app.dsp.location import LineModel, reactance_location, takagi_location
from app.dsp.sequence import to_phases, to_sequence
from app.model.line import Line

REACTANCE, TAKAGI, DEA = "Reactance", "Takagi", "Differential equation"

_LEAST_BEHIND_PU = 0.1  # of the line: well short of it, and well clear of noise
_LEAST_PHASOR_CYCLES = 1.2  # a shorter fault does not fill a phasor's window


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
    pu = line.share_of_length(best.pu)
    return replace(
        Location.within(line, ONE_ENDED, pu, [Allowance("instrument error", 0.1, 0.1)]),
        resistance_ohm=best.resistance_ohm,
        radial_resistance_ohm=_resistances(fault, model, best.pu)[1],
        estimates=tuple(estimates.values()),
        algorithm=best.method,
        trace=dea.trace if dea else None,
        warnings=tuple(_doubts(fault, line)),
    )


def _doubts(fault: Fault, line: Line) -> Iterator[str]:
    if line.series_capacitor:
        yield "The line has a series capacitor, which the location does not allow for."
    if line.parallel_circuit and loop_of(fault.type) < 3:
        yield "The line has a parallel circuit, whose coupling the location does not allow for."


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
