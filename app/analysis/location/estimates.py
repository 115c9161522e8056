"""Three algorithms' answers from one end, each with the fault resistance that it implies."""

import numpy as np

from app.analysis.fault import Fault
from app.analysis.location.dea import DeaTrace, locate_by_dea
from app.analysis.location.result import Estimate
from app.analysis.waves import Waves
from app.dsp.fault_type import loop_of
from app.dsp.impedance import to_loops
from app.dsp.line import LineModel
from app.dsp.location import reactance_location
from app.dsp.sequence import to_phases
from app.model.line import Line

REACTANCE, TAKAGI, DEA = "Reactance", "Takagi", "Differential equation"


def estimates(
    waves: Waves, fault: Fault, line: Line, model: LineModel, takagi_pu: float | None
) -> tuple[dict[str, Estimate], DeaTrace | None]:
    """With no `takagi_pu`, the fault was too short for phasors."""
    found = {}
    if takagi_pu is not None:
        if (pu := reactance_location(fault.phasors, fault.type, model)) is not None:
            ohm = resistances(fault, model, pu)[0]
            found[REACTANCE] = Estimate(REACTANCE, line.share_of_length(pu), ohm)
        ohm = resistances(fault, model, line.share_of_reactance(takagi_pu))[0]
        found[TAKAGI] = Estimate(TAKAGI, takagi_pu, ohm)
    if dea := locate_by_dea(waves, fault, model):
        ohm = resistances(fault, model, dea.pu, dea.excess_ohm)[0]
        found[DEA] = Estimate(DEA, line.share_of_length(dea.pu), ohm)
    return found, dea.trace if dea else None


def resistances(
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
