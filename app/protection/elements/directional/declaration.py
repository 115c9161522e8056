"""The directional overcurrent element."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.dsp.sequence import to_sequence
from app.dsp.signals import Complexes, Floats
from app.protection.declaration import Advice, Bit, Element, pickup_and_target, timer_trace
from app.protection.elements.directional.element import DirectionalOvercurrent
from app.protection.elements.directional.settings import DirectionalSettings
from app.protection.elements.overcurrent.declaration import RESIDUAL_CURRENT, current_in
from app.protection.function import Function, Injection, Quantity
from app.protection.settings.system import GeneralSettings

_LEAST_PICKUP_PU = 0.05  # of the CT's rating
_CLEAR_PU = 0.2  # of the line's impedance, by which a test is clear of the boundary
_LEAST_DELAY_S = 0.15  # for the next line's relay and breaker


def _negative_a(phasors: Complexes, *_: object) -> Floats:
    """3I2, in either rotation: a fault never gives more negative sequence than positive."""
    amperes: Floats = 3 * np.abs(to_sequence(phasors[3:])[1:]).min(axis=0)
    return amperes


def _fault_ahead(section: str) -> Injection:
    """Phase A, with enough impedance behind the relay to be clear of the directional boundary."""

    def state(amperes: float, settings: GeneralSettings) -> dict[str, float]:
        line, volts = settings.line, settings.system.nominal_v
        behind_pu = _CLEAR_PU - min(getattr(settings, section).boundary_pu, 0)
        drop = min(amperes * behind_pu * max(line.z0_ohm, line.z1_ohm), volts)
        return {"ia_a": amperes, "ia_deg": -line.z1_deg, "va_v": volts - drop}

    return replace(current_in("a"), state=state)


def _advice(settings: DirectionalSettings) -> Iterator[Advice]:
    for name, table in settings.directional.items():
        section = "directional_ground" if name == "67N" else "directional_negative"
        if table.pickup_a < _LEAST_PICKUP_PU * settings.system.nominal_a:
            text = f"{name} may pick up on the standing unbalance of load."
            yield Advice(f"{section}.pickup_a", text)
        if table.delay_s < _LEAST_DELAY_S:
            text = f"{name} may trip for a fault beyond the line, before that fault is cleared."
            yield Advice(f"{section}.delay_s", text)


ELEMENT = Element[DirectionalSettings](
    settings=DirectionalSettings,
    algorithm=DirectionalOvercurrent,
    bits=(
        *pickup_and_target("67N", "Directional ground overcurrent", 151),
        Bit("67N_REV", "67N sees a fault behind the relay", 153),
        *pickup_and_target("67Q", "Directional negative-sequence overcurrent", 154),
        Bit("67Q_REV", "67Q sees a fault behind the relay", 156),
    ),
    traces=(timer_trace("67N", 150), timer_trace("67Q", 151)),
    functions=(
        Function(
            name="67N",
            section="directional_ground",
            pickup="pickup_a",
            quantity=RESIDUAL_CURRENT,
            injection=_fault_ahead("directional_ground"),
            colour="Z4",
        ),
        Function(
            name="67Q",
            section="directional_negative",
            pickup="pickup_a",
            quantity=Quantity("negative sequence", "A", _negative_a),
            injection=_fault_ahead("directional_negative"),
            colour="Z5",
        ),
    ),
    advice=_advice,
)
