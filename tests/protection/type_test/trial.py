"""Runs one case of the type test, and judges it."""

import hashlib
import zlib
from functools import cache
from pathlib import Path

import numpy as np

from tests import emt
from tests.protection.type_test import conditions, plant


@cache
def _version():
    """Waveforms that were kept are good for as long as the code that made them is the same."""
    sources = (
        Path(module.__file__).read_bytes() for module in (emt, emt.solver(), conditions, plant)
    )
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]


def _rows(case, kept):
    if kept is None:
        return case.solve()
    path = kept / _version() / f"{case.system.seed}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path.with_suffix(".new.npy"), case.solve())
        path.with_suffix(".new.npy").replace(path)
    return np.load(path)


def run(name, seed, number, kept=None):
    """The case, what is right, and the relay's output. `kept` is a folder for waveforms."""
    case = plant.Case(zlib.crc32(f"{name} {seed} {number}".encode()))
    right = conditions.CONDITIONS[name](case)
    return case, right, case.relay_output(_rows(case, kept))


def misoperation(name, seed, number, kept=None):
    """What went wrong, or an empty string."""
    case, right, output = run(name, seed, number, kept)
    rose = {e.name: e.sample / case.per_cycle for e in reversed(output.events) if e.state}
    wrong = [f"{bit} at {rose[bit]:.1f}" for bit in right.never if bit in rose]
    if right.raised and right.raised not in rose:
        wrong.append(f"no {right.raised}")
    elif right.raised and not (right.after <= rose["TRIP"] and rose[right.raised] <= right.by):
        wrong.append(f"{right.raised} at {rose[right.raised]:.1f}")
    trip = output.trip
    if right.unnamed and trip and (trip.fault_type or trip.location_pu is not None):
        wrong.append(f"{trip.by} reports {trip.fault_type} at {trip.location_pu}")
    return f"case {number}: {', '.join(wrong)}. {case}" if wrong else ""
