"""The current, voltage and frequency elements, as they plug into the relay."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from app.dsp.signals import Complexes, Floats
from app.protection.element import Decisions, Measured
from app.protection.elements.intertie.characteristics import enabled_elements
from app.protection.elements.intertie.stages import InverseTime, RideThrough, Rocof, TwoStages
from app.protection.elements.intertie.timing import DefiniteTime
from app.protection.settings.group import Settings
from app.protection.timers import Since

CLOCK_TRACE = "27_clock_s"
ROCOF_TRACE = "rocof_hz_per_s"
LOWEST_TRACE, HIGHEST_TRACE = "lowest_voltage_pu", "highest_voltage_pu"

_STAGES: dict[str, Callable[[Settings], Any]] = {
    "50": DefiniteTime,
    "51": InverseTime,
    "50N": DefiniteTime,
    "51N": InverseTime,
    "59": DefiniteTime,
    "27": RideThrough,
    "81O": partial(TwoStages, sign=1),
    "81U": partial(TwoStages, sign=-1),
    "81R": Rocof,
}

# 27 waits this long after the breaker closes, for the voltage to fill its filter.
_CLOSING_CYCLES = 2


class IntertieElements:
    """Currents are from the chosen filter, which rejects their DC offset. Voltages are from the
    DFT, which does not overshoot towards 59 when a dip ends.
    """

    def __init__(self, settings: Settings) -> None:
        self._stages: dict[str, Any] = {}
        self._since_open = Since()

    @staticmethod
    def enabled(settings: Settings) -> bool:
        return bool(enabled_elements(settings))

    def apply(self, settings: Settings) -> None:
        self._settings = settings
        self._stages = {
            name: self._stages.get(name) or _STAGES[name](settings)
            for name in enabled_elements(settings)
        }

    def reset(self) -> None:
        """With the targets, forget a disturbance that is over, so that the next is timed afresh."""
        for stage in self._stages.values():
            if isinstance(stage, InverseTime | RideThrough):
                stage.reset()

    def process(self, measured: Measured, decisions: Decisions) -> None:
        trusted = np.where(measured.valid, 1.0, np.nan)
        volts_pu = np.abs(measured.dft[:3]) * (trusted / self._settings.system.nominal_v)
        lowest_pu = volts_pu.min(axis=0)
        self._currents(measured, trusted, decisions)
        self._voltages(measured, lowest_pu, volts_pu.max(axis=0), decisions)
        self._frequencies(measured.frequency_hz, lowest_pu, decisions)

    def _currents(self, measured: Measured, trusted: Floats, decisions: Decisions) -> None:
        settings = self._settings
        filtered, dft = (_magnitudes(each) * trusted for each in (measured.phasors, measured.dft))
        # The DFT overshoots on a DC offset, and the filters that reject one overshoot on a step.
        agreed = np.minimum(filtered, dft)
        for suffix, rows, definite, inverse in (
            ("", slice(3), settings.overcurrent, settings.time_overcurrent),
            ("N", slice(3, 4), settings.ground_overcurrent, settings.ground_time_overcurrent),
        ):
            if stage := self._stages.get(name := "50" + suffix):
                beyond = agreed[rows].max(axis=0) > definite.pickup_a
                stage(beyond, definite.delay_s).report(name, decisions)
            if stage := self._stages.get(name := "51" + suffix):
                stage(filtered[rows].max(axis=0), inverse).report(name, decisions)

    def _voltages(
        self, measured: Measured, lowest_pu: Floats, highest_pu: Floats, decisions: Decisions
    ) -> None:
        settings = self._settings
        decisions.traces[LOWEST_TRACE], decisions.traces[HIGHEST_TRACE] = lowest_pu, highest_pu
        if stage := self._stages.get("59"):
            over = settings.overvoltage
            stage(highest_pu > over.pickup_pu, over.delay_s).report("59", decisions)
        if stage := self._stages.get("27"):
            if measured.breaker_closed is not None:
                wait = _CLOSING_CYCLES * settings.measurement.samples_per_cycle
                connected = self._since_open(~measured.breaker_closed) > wait
                lowest_pu = np.where(connected, lowest_pu, np.nan)
            verdict, decisions.traces[CLOCK_TRACE] = stage(lowest_pu, settings.undervoltage)
            verdict.report("27", decisions)

    def _frequencies(self, frequency_hz: Floats, lowest_pu: Floats, decisions: Decisions) -> None:
        settings = self._settings
        for name, table in (("81O", settings.overfrequency), ("81U", settings.underfrequency)):
            if stage := self._stages.get(name):
                stage(frequency_hz, lowest_pu, table).report(name, decisions)
        if stage := self._stages.get("81R"):
            verdict, decisions.traces[ROCOF_TRACE] = stage(frequency_hz, lowest_pu, settings.rocof)
            verdict.report("81R", decisions)


def _magnitudes(phasors: Complexes) -> Floats:
    """Of IA, IB, IC and their sum."""
    a, b, c = phasors[3:]
    magnitudes: Floats = np.abs([a, b, c, a + b + c])
    return magnitudes
