"""The line, ratios and zones that an SEL relay's settings stand for.

Its impedances are secondary ohms and its delays are cycles. Primary ohms are secondary × PTR / CTR.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from app.formats.polygons import inside_all
from app.formats.sel.groups import Named
from app.formats.sel.tripping import TripEquation
from app.formats.supplied import (
    Values,
    missing_ratios,
    no_ratios_warning,
    nominal_hz,
    ratio,
    supplied,
)
from app.model.line import Line, Section, polar
from app.model.settings import RelaySettings
from app.model.zone import Circle, Direction, Loops, Polygon, Zone

FAMILY = "sel"
MOST_ZONES = 5

_KM = {"KM": 1.0, "MI": 1.609344}
_HIDDEN_TILT_DEG = -3  # of a 311C or 311L without its advanced settings
_MOST_TILT_DEG = 45  # a relay takes ±40°


@dataclass(frozen=True)
class Element:
    """One shape for the phase or the ground loops, by the names of its settings."""

    loops: Loops
    shape: str
    enables: tuple[str, ...]
    reaches: tuple[str, ...]  # with {} for the zone's number
    resistive: str = ""
    tilts: tuple[str, ...] = ()

    def reach_name(self, named: Named, number: int) -> str | None:
        return named.spelling(*(name.format(number) for name in self.reaches))


ELEMENTS = (
    Element("phase", "mho", ("E21MP", "E21P"), ("Z{}MP", "Z{}P")),
    Element("phase", "quadrilateral", ("E21XP",), ("XP{}",), "RP{}", ("TANGP",)),
    Element("ground", "mho", ("E21MG",), ("Z{}MG",)),
    Element("ground", "quadrilateral", ("E21XG",), ("XG{}",), "RG{}", ("TANGG", "TANG")),
)


def derive(values: Values) -> RelaySettings:
    named = Named(values)
    ct_ratio, vt_ratio = _ratios(named)
    frequency_hz = nominal_hz(named.number("NFREQ", "FNOM") or supplied(values, "frequency_hz"))
    needs = missing_ratios(ct_ratio, vt_ratio)
    to_primary = vt_ratio / ct_ratio if ct_ratio and vt_ratio else None
    line = _line(named, to_primary, vt_ratio, frequency_hz)
    zones, warnings = [], [no_ratios_warning(needs)]
    if to_primary:
        reader = _Zones(named, to_primary, line)
        zones, warnings = list(reader.zones()), [*reader.warnings, *_remarks(named)]
    return RelaySettings(
        FAMILY,
        values,
        named.text("RID"),
        line,
        ct_ratio,
        vt_ratio,
        tuple(zones),
        tuple(dict.fromkeys(warnings)),
        needs=needs + ("frequency_hz",) * (frequency_hz is None),
    )


def line_length(values: Values) -> tuple[float | None, str]:
    """The length by which the relay states a location, and its unit, which is often not given."""
    named = Named(values)
    return named.positive("LL", "LLR"), named.text("LLUNIT").lower()


def _ratios(named: Named) -> tuple[float | None, float | None]:
    on_x = named.word("LINEI") == "IX" and named.word("ESS") != "N"
    ct_ratio = named.number("CTRX") if on_x else named.number("CTR", "CTRW", "CTR1")
    return (
        ratio(ct_ratio) or supplied(named.values, "ct_ratio"),
        ratio(named.number("PTR", "PTRY", "PTR1")) or supplied(named.values, "vt_ratio"),
    )


def _line(
    named: Named, to_primary: float | None, vt_ratio: float | None, frequency_hz: int | None
) -> Line:
    def impedance(name: str) -> complex | None:
        ohm, deg = named.positive(f"{name}MAG"), named.number(f"{name}ANG")
        return polar(ohm * to_primary, deg) if ohm and to_primary and deg is not None else None

    length, unit = line_length(named.values)
    km = _KM.get(unit.upper())
    section = Section(length * km if length and km else None, impedance("Z1"), impedance("Z0"))
    # VNOMY is between phases. The 300 series' VNOM is so in some models and not in others.
    volts = named.positive("VNOMY")
    return Line(
        nominal_kv=volts * vt_ratio / 1000 if volts and vt_ratio else None,
        frequency_hz=frequency_hz,
        sections=() if section == Section() else (section,),
        series_capacitor=named.word("ESERCMP") == "Y" or named.word("EXTSC") == "Y",
    )


def _remarks(named: Named) -> Iterator[str]:
    for name in ("Z1MAG", "Z1ANG", "Z0MAG", "Z0ANG"):
        if named.spelling(name) and named.number(name) is None:
            yield f"{name} = {named.text(name)[:20]} is not understood."
    if named.number("CTRX") not in (None, named.number("CTRW")) and not named.text("ESS", "LINEI"):
        yield "CTRW is taken as the line's CT ratio. The global settings would say if it is CTRX."
    if named.word("PHROT") == "ACB":
        yield "The relay is set for ACB phase rotation."


class _Zones:
    def __init__(self, named: Named, to_primary: float, line: Line) -> None:
        self._named, self._to_primary, self._line = named, to_primary, line
        self._equation = TripEquation(named)
        self.warnings: list[str] = []

    def zones(self) -> Iterator[Zone]:
        found = False
        for number in range(1, MOST_ZONES + 1):
            for element in ELEMENTS:
                if zone := self._zone(number, element):
                    found = True
                    yield self._timed(zone, number)
        if found:
            self.warnings += self._about_tripping()

    def _zone(self, number: int, element: Element) -> Zone | None:
        named = self._named
        name = element.reach_name(named, number)
        if name is None and number <= (named.number(*element.enables) or 0):
            name = element.reaches[-1].format(number)  # it is on, so it should be there
        if name is None or named.word(name) == "OFF" or not self._is_enabled(number, element):
            return None
        needed = [name, "Z1ANG", *([element.resistive.format(number)] if element.resistive else [])]
        numbers = [value for name in needed if (value := named.positive(name))]
        direction = self._direction(number)
        if len(numbers) < len(needed) or direction is None:
            bad = [name for name in needed if not named.positive(name)] or [f"DIR{number}"]
            self.warnings.append(
                f"Zone {number}'s {element.loops} {element.shape} is left out, because "
                f"{bad[0]} is missing or not understood."
            )
            return None
        reach_ohm, angle_deg = numbers[0] * self._to_primary, numbers[1]
        head = polar(reach_ohm if direction == "forward" else -reach_ohm, angle_deg)
        resistive_ohm = numbers[2] * self._to_primary if element.resistive else None
        return Zone(
            number,
            element.loops,
            element.shape,
            _quadrilateral(head, angle_deg, resistive_ohm, self._tilt_deg(element))
            if resistive_ohm
            else Circle(0j, head),
            direction,
            reach_ohm,
            angle_deg,
            self._k0(number, direction) if element.loops == "ground" else None,
            resistive_ohm=resistive_ohm,
            tilt_deg=self._tilt_deg(element) if resistive_ohm else None,
        )

    def _is_enabled(self, number: int, element: Element) -> bool:
        """An enable is N or a count of zones. Where it is hidden, the reach decides."""
        name, text = self._named.spelling(*element.enables), self._named.word(*element.enables)
        count = re.fullmatch(r"([0-9])(C?)", text)
        if name and text != "N" and not count:
            self.warnings.append(f"{name} = {text[:20]} is not understood. The reaches decide.")
        if count and count[2]:
            self.warnings.append(f"{name} selects compensator elements, which are drawn as mhos.")
        return number <= int(count[1]) if count else text != "N"

    def _direction(self, number: int) -> Direction | None:
        letter = self._named.word(f"DIR{number}") or ("F" if number <= 2 else "")
        return "forward" if letter == "F" else "reverse" if letter == "R" else None

    def _tilt_deg(self, element: Element) -> float:
        tilt = self._named.number(*element.tilts)
        if tilt is not None and abs(tilt) <= _MOST_TILT_DEG:
            return tilt
        if not self._named.spelling(*element.tilts) and "SEL-311" in self._named.word("FID"):
            return _HIDDEN_TILT_DEG
        self.warnings.append(
            f"The tilt of the {element.loops} quadrilaterals is unknown, so they are drawn level."
        )
        return 0

    def _k0(self, number: int, direction: Direction) -> complex | None:
        named = self._named
        suffix = "1" if number == 1 else "R" if direction == "reverse" else ""
        if suffix == "R" and not named.spelling("k0MR") and not named.spelling("CTRW"):
            suffix = ""  # the 300 series has one factor for all but zone 1
        if named.word("k0M1") == "AUTO":
            return self._line.k0
        if not named.spelling(f"k0M{suffix}") and named.word("EADVS") == "N":
            suffix = "1"  # without advanced settings, every zone has zone 1's
        size, deg = named.number(f"k0M{suffix}"), named.number(f"k0A{suffix}")
        if size is None or deg is None:
            self.warnings.append("The settings do not give the k0 of every ground zone.")
            return None
        return polar(size, deg)

    def _timed(self, zone: Zone, number: int) -> Zone:
        timing = self._equation.timing(number, zone.loops == "ground")
        frequency_hz, delay_s = self._line.frequency_hz, timing.cycles
        if timing.cycles:
            delay_s = timing.cycles / frequency_hz if frequency_hz else None
            if delay_s is None:
                self.warnings.append(
                    "Its delays are in cycles, and cannot be made seconds until you supply the "
                    "frequency. NFREQ is in the global settings."
                )
        if timing.trips is None and self._equation.is_given and not self._equation.undefined:
            self.warnings.append(
                f"Whether zone {number}'s {zone.loops} elements trip depends on logic or a timer "
                "that is not followed."
            )
        return replace(zone, delay_s=delay_s, trips=timing.trips)

    def _about_tripping(self) -> Iterator[str]:
        equation = self._equation
        if not equation.is_given:
            yield "The trip equation TR is not among the settings, so which zones trip is unknown."
        if equation.undefined:
            yield (
                f"TR uses {_listed(equation.undefined)}, whose logic is not among the settings, "
                "so other zones may trip too."
            )
        if terms := equation.not_followed():
            yield f"These terms of TR also trip, and are not followed: {_listed(terms)}."
        for name, enable, what in (
            ("TRCOMM", "ECOMM", "the pilot scheme"),
            ("TRSOTF", "ESOTF", "switch-on-to-fault"),
        ):
            is_set = self._named.word(name).partition("#")[0].strip() not in ("", "0", "NA")
            if is_set and self._named.word(enable) != "N":
                yield f"{name} also trips, by {what}, and is not followed."


def _quadrilateral(head: complex, angle_deg: float, width: float, tilt_deg: float) -> Polygon:
    """The top tilts about the reach, and the sides run along the line through ±`width`.

    The directional element closes it, and is drawn square to the line through the origin.
    """
    along = polar(1, angle_deg)
    sign = 1 if (head / along).real > 0 else -1
    top = (sign * head, -polar(1, tilt_deg))
    sides = [(0j, -1j * along), (complex(width), along), top, (complex(-width), -along)]
    return tuple(sign * corner for corner in inside_all(sides, 4 * (abs(head) + width))) or (0j,)


def _listed(terms: list[str], most: int = 12) -> str:
    return "; ".join(term[:80] for term in terms[:most]) + "; and others" * (len(terms) > most)
