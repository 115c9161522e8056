"""Where the real relay's account differs from our reading of the waveforms, or from our model."""

from collections.abc import Iterator, Sequence

from app.analysis.fault import PHASE_UNKNOWN, Fault
from app.analysis.recorded.account import Recorded
from app.analysis.replay import Replay
from app.model.line import KM_PER_MILE

_SAME_TRIP_S = 0.04  # makers' filters and output contacts differ by less
_SAME_PLACE_PU = 0.1  # of the line; two one-ended locators differ by less


def with_waveforms(recorded: Recorded, faults: Sequence[Fault]) -> Iterator[str]:
    if not faults:
        if recorded.fault_type:
            yield f"The relay reports a {recorded.fault_type} fault, but the waveforms show none."
        elif recorded.trip_s is not None:
            yield "The relay tripped, but the waveforms show no fault."
        return
    fault, types = faults[0], {each.type for each in faults}
    if recorded.fault_type and not types & {recorded.fault_type, PHASE_UNKNOWN}:
        yield f"The relay reports {recorded.fault_type}, but the waveforms show {fault.type}."
    if recorded.direction and fault.direction not in (recorded.direction, "unknown"):
        yield (
            f"The relay saw it as {recorded.direction}, but the waveforms show {fault.direction}, "
            "so its direction is unknown. Check the polarity of the currents."
        )
    elif fault.direction == "reverse" and recorded.trip_s is not None and not recorded.direction:
        yield "The relay tripped, though the fault seems behind it. Check the currents' polarity."


def with_location(recorded: Recorded, pu: float, km: float | None) -> Iterator[str]:
    """Nothing is said unless the relay's unit, or its length of line, is known."""
    place, unit = recorded.location, recorded.location_unit
    if place is None:
        return
    if unit == "%" or recorded.line_length:
        their_pu = place / (100 if unit == "%" else recorded.line_length or 1)
    elif unit and km:
        their_pu = pu / km * place * (KM_PER_MILE if unit == "mi" else 1)
    else:
        return
    if abs(their_pu - pu) > _SAME_PLACE_PU:
        yield (
            f"The relay puts the fault at {100 * their_pu:z.0f} % of the line, but its waveforms "
            f"put it at {100 * pu:z.0f} %."
        )


def with_model(recorded: Recorded, replay: Replay) -> Iterator[str]:
    trip, real_s = replay.trip, recorded.trip_s
    if trip is None:
        if real_s is not None:
            yield f"The real relay tripped at {real_s:.4f} s, but our model does not trip."
        return
    if real_s is None and recorded.has_trip_bit:
        yield f"Our model trips by {trip.by}, but the record shows no trip."
    elif (
        real_s is not None and trip.time_s is not None and abs(trip.time_s - real_s) > _SAME_TRIP_S
    ):
        yield f"The real relay tripped at {real_s:.4f} s, and our model at {trip.time_s:.4f} s."
    if trip.by == "Z1" and 1 in recorded.zones_recorded and recorded.zone != 1:
        yield "Our model trips by zone 1, which the real relay did not pick up."
