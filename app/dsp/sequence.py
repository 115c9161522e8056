"""Symmetrical components, for A-B-C rotation."""

import numpy as np

from app.dsp.signals import Complexes

A = complex(np.exp(2j * np.pi / 3))

_PREVAILS = 1.5  # with one phase lost, one sequence is still twice the other; with two, they tie


def to_sequence(phases: Complexes) -> Complexes:
    """Zero, positive and negative sequence from A, B and C, along the first axis."""
    a, b, c = phases
    both, across = b + c, (b - c) * (1j * A.imag)
    along = a - 0.5 * both
    sequence: Complexes = np.array([a + both, along + across, along - across]) * (1 / 3)
    return sequence


def prevailing(phases: Complexes) -> complex:
    """Phase A's positive sequence, in whichever rotation three phasors clearly have."""
    _, abc, acb = to_sequence(phases)
    return complex(acb if abs(acb) > _PREVAILS * abs(abc) else abc)


def turns_acb(phases: Complexes) -> bool | None:
    """Whether three phasors clearly have A-C-B rotation. None if neither rotation is clear."""
    zero, abc, acb = np.abs(to_sequence(phases))
    if max(abc, acb) > _PREVAILS * max(zero, min(abc, acb)):
        return bool(acb > abc)
    return None


def to_phases(sequence: Complexes) -> Complexes:
    """A, B and C from zero, positive and negative sequence, along the first axis."""
    zero, one, two = sequence
    return np.array([zero + one + two, zero + A * A * one + A * two, zero + A * one + A * A * two])
