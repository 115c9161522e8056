"""The `injection` kind of scenario: the test set drives the relay with no power system between."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

from app.declarations.declaration import Value, section
from app.declarations.schema import declarations
from app.declarations.system import Installation
from app.declarations.text import describe
from app.grid.sequencer import Harmonic, Output, Sequencer, State
from app.grid.setup import PlannedFault, Setup
from app.grid.system import PowerSystem

_ACB_ANGLES = {
    f"injection.{quantity}{phase}_deg": angle
    for quantity in "vi"
    for phase, angle in (("b", 120.0), ("c", -120.0))
}


@dataclass(frozen=True)
class InjectionSetup(Setup):
    """`injection` is the pre-fault state, and the fault is the sequence of `state`."""

    ACTION: ClassVar[str] = "Run sequence"
    IS_MODEL: ClassVar[bool] = False
    FAULT_CONTROLS: ClassVar[tuple[str, ...]] = ("inception_deg",)
    CONTROLS: ClassVar[tuple[str, ...]] = ("injection.frequency_hz",)
    ROWS: ClassVar[Mapping[str, tuple[str, type]]] = {
        "state": ("Sequence", State),
        "harmonic": ("Harmonics", Harmonic),
    }

    # A trip stops the currents, but not the sequence.
    fault: PlannedFault = section(PlannedFault, "Start", permanent=True)
    injection: Output = section(Output, "Injection")
    state: tuple[State, ...] = ()
    harmonic: tuple[Harmonic, ...] = ()

    @classmethod
    def inherited(cls, settings: Installation) -> dict[str, Value]:
        system = settings.system
        return {
            **(_ACB_ANGLES if system.rotation == "acb" else {}),
            "injection.frequency_hz": system.frequency_hz,
            **{f"injection.v{phase}_v": system.nominal_v for phase in "abc"},
            **{f"injection.i{phase}_a": system.nominal_a / 3 for phase in "abc"},
        }

    @classmethod
    def row_defaults(cls, name: str, values: Mapping[str, Value]) -> dict[str, Value]:
        table = "injection."
        steady = {k.removeprefix(table): v for k, v in values.items() if k.startswith(table)}
        return steady if name == "state" else {}

    def fault_duration_s(self) -> float:
        return sum(state.duration_s for state in self.state)

    def describe_moment(self, elapsed_s: float) -> str:
        """The state then in force and, on a ramp, how far the values have come."""
        previous = self.injection
        for number, state in enumerate(self.state, start=1):
            if elapsed_s <= state.duration_s:
                where = f"{elapsed_s:.4f} s into {state.name or f'state {number}'}"
                share = elapsed_s / state.duration_s
                return ", ".join([where, *(_ramped(previous, state, share) if state.ramp else ())])
            previous, elapsed_s = state, elapsed_s - state.duration_s
        return ""

    def build(self, rate_hz: float) -> PowerSystem:
        return Sequencer(self.injection, self.state, self.harmonic, rate_hz)


def _ramped(start: Output, end: Output, share: float) -> Iterator[str]:
    for key, declaration in declarations(Output).items():
        first, last = getattr(start, key), getattr(end, key)
        if first != last:
            value = float(f"{first + share * (last - first):.5g}")
            yield f"{declaration.label} {describe(declaration, value)}"
