"""The `machines` kind of scenario."""

from dataclasses import dataclass

from app.declarations.declaration import choice, flag, number, section
from app.grid.machines.rotors import Control
from app.grid.machines.simulation import MachineSimulation
from app.grid.machines.systems import SYSTEMS
from app.grid.setup import Setup
from app.grid.system import PowerSystem

SYSTEM_LABELS = {"two-machine": "Two machines, 500 kV", "nine-bus": "Nine buses, 230 kV"}


@dataclass(frozen=True)
class Machines:
    system: str = choice("two-machine", "System", SYSTEM_LABELS, "The machines and their network.")
    damping_pu: float = number(
        0,
        "Damping",
        "pu",
        (0, 100, 1),
        "Power for each per unit of speed against the other machines. With 0 a swing never dies.",
    )
    droop_pct: float = number(
        0, "Governor droop", "%", (0, 20, 1), "With 0 the mechanical power is constant."
    )
    breaker_stuck: bool = flag(
        False,
        "Breaker stuck",
        "The line stays in service whatever the relay does, so a fault on it can start a swing.",
    )


@dataclass(frozen=True)
class MachineSetup(Setup):
    FAULT_CONTROLS = ("type", "position_pu", "resistance_ohm", "duration_s")

    machines: Machines = section(Machines, "Machines")

    def positions(self) -> tuple[float, float]:
        return (-0.5, 2) if SYSTEMS[self.machines.system].behind else (-0.1, 1.1)

    def build(self, rate_hz: float) -> PowerSystem:
        machines = self.machines
        control = Control(machines.damping_pu, machines.droop_pct / 100)
        return MachineSimulation(SYSTEMS[machines.system], control, rate_hz, machines.breaker_stuck)
