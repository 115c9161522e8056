"""A bay's starts, trips and breakers, and the events and targets that follow from polling them.

A poll can miss a pulse. The relay's time stamp then moves although the value seems not to. That
alone is only remarked on, but with a new fault number it counts as a trip.
"""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

from app.device.iec61850.measuring import flaw, remark, size_of
from app.device.iec61850.model import Bay, Model
from app.device.state import DeviceEvent, Targets
from app.device.timekeeping import ClockZone
from app.formats.scl.nodes import DISTANCE, Node, labels, zone_places
from app.protocol.mms.values import Leaves

TRIP, CLOSED = "TRIP", "52A"
MAX_EVENTS = 512
MAX_NODES = 64  # of each kind, so that a poll stays brief
MISSED = "set and cleared between two polls, or only stamped anew"

_HOLD_S = 60.0  # for the targets of a trip after which the breaker is not seen to close
_TOGETHER_S = 5.0  # the most between a trip and the number of its fault
_LOCATED_BEFORE = timedelta(seconds=1)  # a place that is older than this is the last fault's
_POSITIONS = {"10": True, "01": False}  # of a double point; the others are no position
_PAIRS = {"AC": "CA"}


@dataclass(frozen=True)
class _Bit:
    name: str
    variable: str


class Status:
    def __init__(self, model: Model, bay: Bay, zone: ClockZone) -> None:
        self._zone = zone
        self.bits: dict[str, bool] = {}
        self.events: deque[DeviceEvent] = deque(maxlen=MAX_EVENTS)
        self.targets: Targets | None = None
        self.recorded: object = None  # changes when the relay has made a record
        self._last: dict[str, tuple[bool, datetime | None]] = {}
        self._pulses: dict[str, float] = {}  # when each bit was last stamped anew while low
        self._tripped_at: datetime | None = None
        self._tripped_s = self._counted_s = -math.inf
        self._fault_number: object = None
        self.choose(model, bay)

    def choose(self, model: Model, bay: Bay) -> None:
        """Events and targets are kept."""
        layout = model.layout

        def kin(nodes: list[Node]) -> list[Node]:
            return layout.within(bay.branch, nodes)[:MAX_NODES]

        def status(nodes: list[Node], *names: str) -> list[str]:
            return list(filter(None, (model.variable(n, "ST", o) for n in nodes for o in names)))

        bits, trips = [], kin(layout.of("PTRC"))
        for node, (number, _) in zone_places(kin(layout.of(DISTANCE))).items():
            name = f"Z{number}" if number else node.name
            bits += [_Bit(name, variable) for variable in status([node], "Str")]
            bits += [_Bit(f"{name}_TRIP", variable) for variable in status([node], "Op")]
        others = [n for n in layout.nodes if n.kind[:1] == "P" and n.kind not in (DISTANCE, "PTRC")]
        for node, label in labels(kin(others)).items():
            bits += [_Bit(f"{label}_TRIP", variable) for variable in status([node], "Op")]
        for node in trips:
            bits += [_Bit(TRIP, variable) for variable in status([node], "Tr", "Op")[:1]]
        breakers = kin(layout.of("XCBR")) or layout.of("XCBR")[:MAX_NODES]
        self._breakers = [
            _Bit(CLOSED if len(breakers) == 1 else f"{CLOSED} {label.removeprefix(model.name)}", v)
            for node, label in labels(breakers).items()
            for v in status([node], "Pos")
        ]
        self._bits = bits + self._breakers
        self._starts = status(trips + kin(layout.of(DISTANCE)), "Str")
        self._recorders = status(layout.of("RDRE")[:MAX_NODES], "FltNum", "RcdMade")
        places = (model.variable(node, "MX", "FltDiskm") for node in kin(layout.of("RFLO")))
        self.locators = list(filter(None, places))

    @property
    def variables(self) -> list[str]:
        polled = (bit.variable for bit in self._bits)
        return list(dict.fromkeys((*polled, *self._starts, *self._recorders, *self.locators)))

    def follow(
        self, values: Mapping[str, Leaves], configs: Mapping[str, Leaves], now_s: float
    ) -> None:
        was_open, states = self.bits.get(CLOSED) is False, dict[str, list[bool | None]]()
        for bit in self._bits:
            states.setdefault(bit.name, []).append(self._take(bit, values, now_s))
        was_tripped = self.bits.get(TRIP)
        self.bits = {name: any(on) for name, on in states.items() if any(on) or None not in on}
        if (positions := {self.bits.get(bit.name) for bit in self._breakers}) in ({True}, {False}):
            self.bits[CLOSED] = True in positions
        self._follow_recorders(values, now_s)
        missed = [name for name, at_s in self._pulses.items() if now_s - at_s < _TOGETHER_S]
        if self.bits.get(TRIP):
            held = self.targets if was_tripped else None
            self._trip(held, [*missed, *(n for n, on in self.bits.items() if on)], values, now_s)
        elif TRIP in missed and now_s - self._counted_s < _TOGETHER_S:
            self._trip(None, missed, values, now_s)
            self._pulses.clear()
        elif (was_open and self.bits.get(CLOSED)) or (
            now_s - self._tripped_s > _HOLD_S and self.bits.get(CLOSED) is not False
        ):
            self.targets = None
        if self.bits.get(TRIP) or was_tripped:
            self._counted_s = -math.inf  # that fault is accounted for
        if self.targets is not None and (km := self._place_km(values, configs)) is not None:
            self.targets = replace(self.targets, location_km=km)

    def _take(self, bit: _Bit, values: Mapping[str, Leaves], now_s: float) -> bool | None:
        leaves = values.get(bit.variable, {})
        value = leaves.get("general", leaves.get("stVal"))
        state = value if isinstance(value, bool) else _POSITIONS.get(str(value))
        if state is None or flaw(leaves):
            return None
        before, now = self._last.get(bit.variable), (state, _stamp(leaves))
        self._last[bit.variable] = now
        if (
            before is None
            or before == now
            or (before[0] == state and (state or bit in self._breakers))
        ):
            return state
        remarks = [remark(leaves), MISSED * (before[0] == state)]
        if before[0] == state:
            self._pulses[bit.name] = now_s
        time = now[1]
        if time is None or time == before[1]:
            time = datetime.now(UTC)
            remarks.append("the time is that of the poll")
        text = "; ".join(filter(None, remarks))
        self.events.append(DeviceEvent(self._zone.convert(time), bit.name, state, remark=text))
        return state

    def _follow_recorders(self, values: Mapping[str, Leaves], now_s: float) -> None:
        found = [(name, values.get(name, {})) for name in self._recorders]
        self.recorded = [(leaves.get("stVal"), leaves.get("t")) for _, leaves in found]
        numbers = [leaves.get("stVal") for name, leaves in found if name.endswith("FltNum")]
        if self._fault_number not in (None, numbers):
            self._counted_s = now_s
        self._fault_number = numbers

    def _trip(
        self, held: Targets | None, bits: list[str], values: Mapping[str, Leaves], now_s: float
    ) -> None:
        """While it lasts, more elements and phases may join those that are held."""
        if held is None:
            stamps = (_stamp(values.get(b.variable, {})) for b in self._bits if b.name == TRIP)
            self._tripped_at, held = max(filter(None, stamps), default=None), Targets()
        operated = (name.removesuffix("_TRIP") for name in bits if name.endswith("_TRIP"))
        starts = [values.get(variable, {}) for variable in self._starts]
        self.targets = replace(
            held,
            elements=tuple(dict.fromkeys((*held.elements, *operated))),
            fault_type=_fault_type([s for s in starts if not flaw(s)]) or held.fault_type,
        )
        self._tripped_s = now_s

    def _place_km(
        self, values: Mapping[str, Leaves], configs: Mapping[str, Leaves]
    ) -> float | None:
        """Its name says kilometres, with or without the multiplier that says so too."""
        for variable in self.locators:
            leaves, config = values.get(variable, {}), configs.get(variable, {})
            size, time = size_of(leaves, config), _stamp(leaves)
            is_new = time and self._tripped_at and time >= self._tripped_at - _LOCATED_BEFORE
            if size is not None and is_new and not flaw(leaves):
                return size / 1000 if config.get("units.multiplier") else size
        return None


def _stamp(leaves: Leaves) -> datetime | None:
    time = leaves.get("t")
    return time if isinstance(time, datetime) and time.year > 1970 else None


def _fault_type(starts: list[Leaves]) -> str | None:
    """From the phases that started. With two and no neutral flag, it is unknown."""
    phases = "".join(p for p in "ABC" if any(start.get(f"phs{p}") is True for start in starts))
    neutral = [start["neut"] for start in starts if "neut" in start]
    if len(phases) == 2:
        return _PAIRS.get(phases, phases) + "G" * any(neutral) if neutral else None
    return f"{phases}G" if len(phases) == 1 else phases or None
