"""The table of phasors and loop impedances, for the Live page and the record viewer."""

import math
from collections.abc import Mapping

import numpy as np

from app.dsp.signals import CHANNELS, LOOPS, Complexes
from app.views import theme
from app.views.plots.phasors import SEQUENCE_NAMES, sequence_phasors
from app.views.units import Units, format_angle, format_fixed
from app.views.widgets.readout import Entry, Readout

_UNKNOWN = np.full(6, complex(math.nan, math.nan))
_NOISE = 2e-3  # below this share of the largest phase, an angle means nothing


class Measurements(Readout):
    def __init__(self) -> None:
        super().__init__(rows=8, columns=2)

    def show_values(
        self,
        phasors: Complexes | None,
        impedances: Complexes | None,
        frequency_hz: float | None,
        units: Units,
        *,
        sequence: bool = False,
        is_acb: bool | None = None,
        stale: bool = False,
        metered: Mapping[str, float] | None = None,
    ) -> None:
        """`metered` quantities stand in for the phasors of a meter that gives no angles."""
        phasors = _UNKNOWN if phasors is None else phasors
        impedances = _UNKNOWN if impedances is None else impedances
        power = complex(np.sum(phasors[:3] * phasors[3:].conj()))
        left = _phasor_entries(phasors, units, sequence, is_acb)
        if metered and np.isnan(power):
            power = complex(
                *(metered.get(name, metered.get(f"{name}A", math.nan)) for name in "PQ")
            )
            for row in np.flatnonzero(np.isnan(phasors) & (not sequence)):
                magnitude = metered.get(f"{CHANNELS[row]} magnitude")
                left[row] = (*left[row][:2], units.format(magnitude, "V" if row < 3 else "A"), "")
        left.append(("f", "muted", format_fixed(frequency_hz, "Hz", 2), ""))
        right = [
            (name, theme.phase_role(name), units.format(abs(z), "Ω"), format_angle(z))
            for name, z in zip(LOOPS, impedances.tolist(), strict=True)
        ]
        right.append(("P", "muted", units.format(power.real, "W", 3), ""))
        right.append(("Q", "muted", units.format(power.imag, "var", 3), ""))
        self.show_entries((left, right), stale)


def _phasor_entries(
    phasors: Complexes, units: Units, sequence: bool, is_acb: bool | None
) -> list[Entry]:
    names = SEQUENCE_NAMES if sequence else CHANNELS
    values = sequence_phasors(phasors, is_acb) if sequence else phasors
    floors = np.repeat(np.nan_to_num(np.abs(phasors)).reshape(2, 3).max(axis=1) * _NOISE, 3)
    return [
        (
            name,
            theme.phase_role(name),
            units.format(abs(value), "V" if name.startswith("V") else "A"),
            format_angle(value if abs(value) > floor else 0),
        )
        for name, value, floor in zip(names, values.tolist(), floors.tolist(), strict=True)
    ]
