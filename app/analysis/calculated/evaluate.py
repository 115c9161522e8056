"""The value of an expression at each sample. A measurement is over the cycle that ends there."""

from collections.abc import Sequence

import numpy as np

from app.analysis.calculated.expression import Channel, ExpressionError, Node, parse
from app.analysis.calculated.signals import Signal, Signals
from app.analysis.probe import Probe, sliding_mean
from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats

_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_PRODUCTS = {("V", "A"): "W", ("A", "V"): "W", ("A", "Ω"): "V", ("Ω", "A"): "V"}
_QUOTIENTS = {("V", "A"): "Ω", ("W", "V"): "A", ("W", "A"): "V"}
_SEQUENCES = ("zero", "positive", "negative")
_LARGEST = 1e30  # what cannot be drawn counts as missing


def calculate(expression: str, signals: Signals) -> Signal:
    """NaN where there is no value, as in the first cycle or after a division by zero."""
    with np.errstate(all="ignore"):
        signal = _value(parse(expression), signals)
        values = np.where(np.abs(signal.values) < _LARGEST, signal.values, np.nan)
    return Signal(values, signal.unit or "", signal.is_waveform)


def _value(node: Node, signals: Signals) -> Signal:
    if isinstance(node, float):
        return Signal(np.broadcast_to(node, signals.probe.time_s.shape), None, is_waveform=False)
    if isinstance(node, Channel):
        return signals.read(node)
    arguments = [_value(each, signals) for each in node.arguments]
    first = arguments[0]
    if node.name in _ARITHMETIC:
        values = _ARITHMETIC[node.name](first.values, arguments[1].values)
        unit = _unit(node.name, first.unit, arguments[1].unit)
        return Signal(values, unit, any(each.is_waveform for each in arguments))
    if node.name == "abs":
        return Signal(np.abs(first.values), first.unit, first.is_waveform)
    if node.name == "sqrt":
        return Signal(np.sqrt(first.values), first.unit and "", first.is_waveform)
    return Signal(*_measured(node.name, arguments, signals.probe), is_waveform=False)


def _measured(name: str, arguments: Sequence[Signal], probe: Probe) -> tuple[Floats, str | None]:
    first, last = arguments[0], arguments[-1]
    if name == "mean":
        return _mean(first.values, probe), first.unit
    if name == "rms":
        return np.sqrt(np.maximum(_mean(first.values**2, probe), 0)), first.unit
    if name == "p":
        return _mean(first.values * last.values, probe), _unit("*", first.unit, last.unit)
    phasors = np.array([_phasor(each.values, probe) for each in arguments])
    if name == "mag":
        return np.abs(phasors[0]), first.unit
    if name == "angle":
        product = phasors[0] * phasors[1].conj()
        return np.where(product == 0, np.nan, np.angle(product, deg=True)), "°"
    if name == "q":
        is_power = _unit("*", first.unit, last.unit) == "W"
        return (phasors[0] * phasors[1].conj()).imag, "var" if is_power else ""
    unit = _unit("+", _unit("+", first.unit, arguments[1].unit), last.unit)
    return np.abs(to_sequence(phasors)[_SEQUENCES.index(name)]), unit


def _mean(values: Floats, probe: Probe) -> Floats:
    return sliding_mean(probe.time_s, values, probe.frequency_hz)


def _phasor(values: Floats, probe: Probe) -> Complexes:
    """RMS, at the nominal frequency."""
    turn = 2 * np.pi * probe.frequency_hz * probe.time_s
    real, imaginary = _mean(values * np.cos(turn), probe), _mean(values * np.sin(turn), probe)
    return np.asarray(np.sqrt(2) * (real - 1j * imaginary))


def _unit(sign: str, left: str | None, right: str | None) -> str | None:
    if sign == "^":
        return left and ""
    if right is None:
        return left
    if left is None:
        return "" if sign == "/" else right
    if sign in "*/":
        return (_PRODUCTS if sign == "*" else _QUOTIENTS).get((left, right), "")
    if left and right and left != right:
        raise ExpressionError(f"Values in {left} and in {right} cannot be added or subtracted.")
    return left and right
