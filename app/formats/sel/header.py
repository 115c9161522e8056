"""What an SEL relay says beside its samples: its summary of the event, and its settings."""

import math
import re
from contextlib import suppress

from app.declarations.schema import SettingError
from app.model.record import Record
from app.protection.settings.group import Settings

_ENTRY = re.compile(r"(?<![\w/])([A-Z0-9_]{1,12})(?:\(A\))?[ \t]{0,12}:?=[ \t]{0,12}([-\w.]{1,20})")
_NEVER_S = 60  # the longest delay there is, for a zone that picks up but does not time


class SelHeader:
    """The `NAME = value` entries in a record's notes. The first of each name counts."""

    def __init__(self, record: Record) -> None:
        self._entries: dict[str, str] = dict(reversed(_ENTRY.findall(record.notes)))

    def number(self, *names: str) -> float | None:
        """The first of these entries that is a number above zero."""
        for name in names:
            with suppress(ValueError):
                if 0 < (value := float(self._entries.get(name, ""))) < math.inf:
                    return value
        return None

    @property
    def ct_ratio(self) -> float | None:
        return self.number("CTR", "CTRW", "CTR1", "CTRP")

    @property
    def vt_ratio(self) -> float | None:
        return self.number("PTR", "PTRY", "PTR1", "PTRP")

    def settings(self, frequency_hz: int, nominal_kv: float) -> Settings | None:
        """The line and its distance zones, in primary ohms. None if the line is not given."""
        line = [self.number(name) for name in ("Z1MAG", "Z1ANG", "Z0MAG", "Z0ANG")]
        z1, z1_deg, z0, z0_deg = line
        if not (z1 and z0 and all(line) and self.ct_ratio and self.vt_ratio):
            return None
        to_primary = self.vt_ratio / self.ct_ratio
        values: dict[str, object] = {
            "system.frequency_hz": frequency_hz,
            "system.nominal_kv": nominal_kv,
            "system.ct_ratio": self.ct_ratio,
            "system.vt_ratio": self.vt_ratio,
            "line.z1_ohm": z1 * to_primary,
            "line.z1_deg": z1_deg,
            "line.z0_ohm": z0 * to_primary,
            "line.z0_deg": z0_deg,
        }
        for n in (1, 2, 3):
            zone = self._zone(n, to_primary, frequency_hz)
            values |= {f"zone{n}.{key}": value for key, value in zone.items()}
        try:
            return Settings.from_values(values)
        except SettingError:
            return None

    def _zone(self, n: int, to_primary: float, frequency_hz: int) -> dict[str, object]:
        phase, ground = self.number(f"Z{n}P", f"Z{n}MP"), self.number(f"Z{n}MG", f"XG{n}")
        if (reach := phase or ground) is None:
            return {"enabled": False}
        cycles = []
        for name in (f"Z{n}PD", f"Z{n}GD", f"Z{n}D"):
            with suppress(ValueError):
                cycles.append(float(self._entries.get(name, "")))
        return {
            "reach_ohm": reach * to_primary,
            "ground_reach_ohm": (ground or reach) * to_primary,
            "delay_s": min(cycles) / frequency_hz if cycles else 0 if n == 1 else _NEVER_S,
            "direction": "reverse" if self._entries.get(f"DIR{n}") == "R" else "forward",
        }
