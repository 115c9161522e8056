"""The calculated channels that are offered ready made."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from app.analysis.calculated.expression import quoted
from app.analysis.calculated.signals import FAR
from app.analysis.channels.assignment import Assignment, Circuit
from app.model.record import Record


@dataclass(frozen=True)
class Formula:
    """One lane. Its expressions are parted by semicolons; three are phases A, B and C."""

    name: str
    expression: str

    def parts(self) -> list[str]:
        parts, is_quoted = [""], False
        for character in self.expression:
            is_quoted ^= character == '"'
            if character == ";" and not is_quoted:
                parts.append("")
            else:
                parts[-1] += character
        return parts


def usual_formulas(
    record: Record, assignment: Assignment, currents: Sequence[Circuit], has_far_end: bool
) -> Iterator[tuple[str, Formula]]:
    """Each with what it is. `currents` are all the record's three-phase currents."""
    for letter, word, circuit in (
        ("I", "current", assignment.currents),
        ("V", "voltage", assignment.voltages),
    ):
        if circuit and circuit.is_complete:
            yield from _of_three_phases(letter, word, circuit)
    if assignment.is_complete:
        for name, what in (("p", "Real power"), ("q", "Reactive power")):
            yield what, Formula(name.upper(), " + ".join(f"{name}(V{x}, I{x})" for x in "ABC"))
    if (own := assignment.currents) is None:
        return
    if has_far_end:
        both = _each_phase(lambda phase: f"mag(I{phase} + {FAR}I{phase})")
        yield "Differential current of the two ends", Formula("Idiff", both)
    for other in currents:
        if None not in other.indexes and set(other.indexes).isdisjoint(own.indexes):
            names = [quoted(record.analog[n].name) for n in other.indexes if n is not None]
            sums = "; ".join(f"mag(I{x} + {name})" for x, name in zip("ABC", names, strict=True))
            yield f"Differential current with {other.label}", Formula(f"Idiff {other.label}", sums)


def _of_three_phases(letter: str, word: str, circuit: Circuit) -> Iterator[tuple[str, Formula]]:
    phases = [letter + phase for phase in "ABC"]
    lacks_zero = circuit.line_to_line or circuit.two_cts
    if not lacks_zero:
        yield f"Residual {word}", Formula(f"3{letter}0", " + ".join(phases))
    for number, name in list(enumerate(("zero", "positive", "negative")))[lacks_zero:]:
        formula = Formula(f"{letter}{number}", f"{name}({', '.join(phases)})")
        yield f"{name.capitalize()}-sequence {word}", formula
    yield f"RMS {word}s", Formula(f"RMS {letter}", _each_phase(lambda x: f"rms({letter}{x})"))


def _each_phase(expression: Callable[[str], str]) -> str:
    return "; ".join(map(expression, "ABC"))
