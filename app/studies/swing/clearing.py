"""The critical clearing time of a three-phase fault, on classical machines with no damping."""

import math
from dataclasses import dataclass

import numpy as np

from app.dsp.signals import Floats
from app.grid.machines.circuit import ShortCircuit, Switching, solve
from app.grid.machines.rotors import Rotors
from app.grid.machines.systems import MachineSystem

LONGEST_S = 1.0
EITHER_SIDE_S = np.array([-0.002, 0.002])
_STEP_S = 0.0125
_FAULT_STEPS = 30
_TRIALS = 101  # durations tried at once; two rounds resolve 0.1 ms


@dataclass(frozen=True, eq=False)
class Swings:
    """Runs that differ only in how long the fault lasts."""

    time_s: Floats  # run, instant; from the fault's inception
    angles_deg: Floats  # run, instant, machine; against the system's reference machine
    stable: list[bool]  # no two machines were 360° apart within the system's horizon


Clearing = tuple[float, Swings] | None  # the critical time, and a run on either side of it


def swings(system: MachineSystem, line: str, durations_s: Floats, fraction: float = 0.5) -> Swings:
    """Fault a line, then open it. If it is the only line, the fault vanishes instead."""
    rotors = Rotors(system)
    during = solve(system, Switching(ShortCircuit(line, fraction))).admittance
    cleared = Switching().opening(system, line) if len(system.lines) > 1 else Switching()
    after = solve(system, cleared).admittance
    states = [np.repeat(rotors.start[:, None], len(durations_s), axis=1)]
    for _ in range(_FAULT_STEPS):
        states.append(rotors.step(states[-1], during, durations_s[:, None] / _FAULT_STEPS))
    steps = math.ceil((system.horizon_s - durations_s.min()) / _STEP_S)
    for _ in range(steps):
        states.append(rotors.step(states[-1], after, _STEP_S))
    time_s = np.hstack(
        [
            np.linspace(0, durations_s, _FAULT_STEPS + 1, axis=1),
            durations_s[:, None] + _STEP_S * np.arange(1, steps + 1),
        ]
    )
    angles = np.degrees([state[0] for state in states]).swapaxes(0, 1)
    slipped = (np.ptp(angles, axis=2) > 360) & (time_s <= system.horizon_s)
    return Swings(time_s, angles - angles[..., [system.reference]], (~slipped.any(axis=1)).tolist())


def critical_clearing_s(system: MachineSystem, line: str, fraction: float = 0.5) -> float | None:
    """The longest fault before the first that slips a pole. None if it is over `LONGEST_S`."""
    low, high = 0.0, LONGEST_S
    for _ in range(2):
        durations_s = np.linspace(low, high, _TRIALS)
        stable = swings(system, line, durations_s, fraction).stable
        if all(stable):
            return None
        first = stable.index(False)
        low, high = durations_s[max(first - 1, 0)], durations_s[first]
    return float(low)


def clearings(system: MachineSystem) -> dict[str, Clearing]:
    """Of a fault on each line."""
    found: dict[str, Clearing] = {}
    for line in system.lines:
        time_s = critical_clearing_s(system, line)
        runs = swings(system, line, (time_s or LONGEST_S) + EITHER_SIDE_S)
        found[line] = None if time_s is None else (time_s, runs)
    return found
