"""Our engine as an IEC 61850 model: two logical devices, four setting groups and COMTRADE files."""

import re
import tempfile
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from app import __version__
from app.declarations.schema import SettingError
from app.device.state import Targets
from app.formats.files import write_record
from app.grid.testset import TestSet
from app.protection.output import RelayOutput
from app.protection.settings.group import GROUPS, Settings
from app.protocol.mms import services
from app.protocol.mms.files import File
from app.protocol.mms.values import Bits, Tree, Unsigned, Value
from app.protocol.native.payloads import decode_record
from app.simulator.iec61850.settings import KILO, ZoneNode, line_node, zone_nodes
from app.simulator.native.unit import RelayUnit

_GOOD, _INVALID = Bits("0" * 13), Bits("01" + "0" * 11)
_VOLT, _AMPERE = 29, 5
_TRIP_S = 1.0  # that a trip is shown for after its record is made, so that any poll sees it
_SETTING = re.compile(r"PROT/(\w+)\$SE\$(\w+)\$(setMag\$f|setVal)")


class ServedRelay:
    identity = ("Mhoscope", "Simulated relay", __version__)

    def __init__(self, test_set: TestSet, *, allow_writes: bool) -> None:
        self.unit, self._allow_writes = RelayUnit(test_set), allow_writes
        self.password: str | None = None
        self._latest: RelayOutput | None = None
        self._started = self._activated = self.unit.now()
        self._changed: dict[str, datetime] = {}  # when each bit last did
        self._files: dict[int, dict[File, bytes]] = {}
        self._fault: tuple[datetime, Targets] | None = None
        self._records, self._reset_s = 0, np.inf
        self._edit: tuple[int, Settings] | None = None
        self._zones: dict[tuple[int, ZoneNode], tuple[Settings, dict[str, Tree]]] = {}
        self.run_until(0)

    @property
    def name(self) -> str:
        return re.sub(r"[^A-Za-z0-9_]", "", self.unit.settings.system.name)[:32] or "Mhoscope"

    def run_until(self, time_s: float) -> None:
        unit = self.unit
        for output in unit.run_until(time_s):
            self._latest, end = output, output.first_sample + output.count
            for event in output.events:
                ago = timedelta(seconds=(end - event.sample) / unit.settings.sample_rate_hz)
                self._changed[event.name] = unit.now() - ago
        if unit.targets is not None:
            self._fault = self._changed.get("TRIP", self._started), unit.targets
        if self._records != unit.memory.latest_record:
            self._records, self._reset_s = unit.memory.latest_record, time_s + _TRIP_S
            self._changed["record"] = unit.now()
        if time_s >= self._reset_s:  # nothing on this link can reset it
            self._reset_s = np.inf
            unit.reset_targets()

    def devices(self) -> Mapping[str, Tree]:
        plate = {"vendor": "Mhoscope", "model": "Simulated", "serNum": self.unit.serial_number}
        measuring: Tree = {
            "LLN0": {"ST": {"Beh": self._point(1)}},
            "LPHD1": {"DC": {"PhyNam": plate}},
            "MMXU1": self._measurements(),
        }
        return {f"{self.name}MEAS": measuring, f"{self.name}PROT": self._protection()}

    def files(self) -> Mapping[File, bytes]:
        held = self.unit.memory.records
        self._files = {number: self._files.get(number) or self._file(number) for number in held}
        return {file: data for each in self._files.values() for file, data in each.items()}

    def write(self, variable: str, value: Value) -> int | None:
        variable = variable.removeprefix(self.name)
        if not self._allow_writes:
            return services.DENIED
        if variable == "PROT/LLN0$SP$SGCB$EditSG":
            return self._select(value)
        setting, is_confirming = _SETTING.fullmatch(variable), variable.endswith("SGCB$CnfEdit")
        if not (setting or is_confirming):
            return services.DENIED
        if self._edit is None:
            return services.BUSY
        group, settings = self._edit
        if setting is None:
            if value is True:
                self.unit.store(group, settings)
                self._activated = self.unit.now() if group == self.unit.group else self._activated
            return None
        if type(value) is not (int if setting[3] == "setVal" else float):
            return services.WRONG_TYPE
        try:
            node = {node.name: node for node in zone_nodes(self.unit.settings)}[setting[1]]
            self._edit = group, node.edited(settings, setting[2], value)
        except KeyError:
            return services.DENIED
        except SettingError:
            return services.INVALID
        return None

    def release(self) -> None:
        self._edit = None

    def _select(self, group: Value) -> int | None:
        if not isinstance(group, Unsigned):
            return services.WRONG_TYPE
        if group > GROUPS:
            return services.INVALID
        self._edit = (int(group), self.unit.groups[group]) if group else None
        return None

    def _measurements(self) -> Tree:
        assert self._latest is not None
        now, hz = self.unit.now(), float(self._latest.frequency_hz[-1])
        phasors = np.nan_to_num(self._latest.phasors[:, -1])
        phasors = phasors * np.exp(-1j * np.angle(phasors[0]))

        def wye(values: list[complex]) -> Tree:
            vectors = (
                {"mag": {"f": abs(z)}, "ang": {"f": float(np.angle(z, True))}} for z in values
            )
            return {
                f"phs{phase}": {"cVal": vector, "q": _GOOD, "t": now}
                for phase, vector in zip("ABC", vectors, strict=True)
            }

        def units(unit: int, multiplier: int) -> Tree:
            return {f"phs{p}": {"units": {"SIUnit": unit, "multiplier": multiplier}} for p in "ABC"}

        power = complex(np.vdot(phasors[3:], phasors[:3]))
        measured = {
            "TotW": _measure(power.real, now),
            "TotVAr": _measure(power.imag, now),
            "Hz": _measure(hz if np.isfinite(hz) else None, now),
            "PhV": wye((phasors[:3] / 10**KILO).tolist()),
            "A": wye(phasors[3:].tolist()),
        }
        return {"MX": measured, "CF": {"PhV": units(_VOLT, KILO), "A": units(_AMPERE, 0)}}

    def _protection(self) -> Tree:
        unit, settings = self.unit, self.unit.settings
        group, edited = self._edit or (0, settings)
        block: Tree = {
            "NumOfSG": Unsigned(GROUPS),
            "ActSG": Unsigned(unit.group),
            "EditSG": Unsigned(group),
            "CnfEdit": False,
            "LActTm": self._activated,
        }
        time, fault = self._fault or (self._started, Targets())
        km = None if fault.location_pu is None else fault.location_pu * settings.line.length_km
        letters = (fault.fault_type or "") if unit.targets else ""
        phases = {f"phs{phase}": phase in letters for phase in "ABC"} | {"neut": "G" in letters}
        position = Bits("10" if self._is_set("52A") else "01")
        recorded = {"RcdMade": self._records > 0, "FltNum": self._records}
        return {
            "LLN0": {"ST": {"Beh": self._point(1)}, "SP": {"SGCB": block}},
            "PTRC1": {"ST": {"Str": self._flag("TRIP", phases), "Tr": self._flag("TRIP")}},
            "XCBR1": {"ST": {"Pos": self._point(position, "52A")}},
            "RDRE1": {"ST": {name: self._point(v, "record") for name, v in recorded.items()}},
            "RFLO1": {"MX": {"FltDiskm": _measure(km, time)}},
            "ZLIN1": line_node(settings),
            **{node.name: self._zone(node, edited) for node in zone_nodes(settings)},
        }

    def _zone(self, node: ZoneNode, edited: Settings) -> Tree:
        bit = f"Z{node.number}"
        parts: dict[str, Tree] = {"ST": {"Str": self._flag(bit), "Op": self._flag(f"{bit}_TRIP")}}
        for slot, (name, settings) in enumerate((("SG", self.unit.settings), ("SE", edited))):
            if (slot, node) not in self._zones or self._zones[slot, node][0] is not settings:
                self._zones[slot, node] = settings, node.objects(settings)
            if objects := self._zones[slot, node][1]:
                parts[name] = objects
        return parts

    def _is_set(self, bit: str) -> bool:
        assert self._latest is not None
        return bit in self._latest.status and bool(self._latest.status[bit][-1])

    def _flag(self, bit: str, phases: Mapping[str, bool] | None = None) -> Tree:
        time = self._changed.get(bit, self._started)
        return {"general": self._is_set(bit), **(phases or {}), "q": _GOOD, "t": time}

    def _point(self, value: Value, bit: str = "") -> Tree:
        return {"stVal": value, "q": _GOOD, "t": self._changed.get(bit, self._started)}

    def _file(self, number: int) -> dict[File, bytes]:
        held = self.unit.memory.records[number]
        with tempfile.TemporaryDirectory(prefix="mhoscope-") as folder:
            write_record(decode_record(held.blob), Path(folder, f"FAULT{number:03}.cfg"))
            made = {path.name: path.read_bytes() for path in Path(folder).glob("FAULT*")}
        time = held.listing.entry.time
        return {File(f"COMTRADE/{name}", len(data), time): data for name, data in made.items()}


def _measure(value: float | None, time: datetime) -> Tree:
    return {"mag": {"f": value or 0.0}, "q": _INVALID if value is None else _GOOD, "t": time}
