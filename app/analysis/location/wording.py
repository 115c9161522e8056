"""A location in sentences."""

from app.analysis.location.result import ONE_ENDED, TRAVELLING_WAVE, TWO_ENDED, Location

_METHODS = {
    ONE_ENDED: "from one end",
    TWO_ENDED: "from both ends",
    TRAVELLING_WAVE: "by travelling waves",
}
_NOTABLE_OHM = 0.5


def where(location: Location) -> str:
    return " ".join(filter(None, (_place(location), _range(location), _resistance(location))))


def _place(location: Location) -> str:
    first, second = location.line.ends
    details = []
    if location.km is not None and location.far_km is not None:
        details.append(f"{location.distance(location.km)} from {first or 'this end'}")
        if location.far_km >= 0:
            details.append(f"{location.distance(location.far_km)} from {second or 'the far end'}")
    if tower := location.tower:
        details.append(f"near tower {tower.name}")
    text = f"At {100 * location.pu:z.1f} % of the line"
    text += f" ({', '.join(details)})" if details else ""
    beyond = ", beyond its far end" if location.on_line is False else ""
    return f"{text}{beyond}, located {_METHODS[location.method]}."


def _range(location: Location) -> str:
    low, high = location.range_pu
    text = f"Range {100 * low:z.1f} to {100 * high:z.1f} %"
    if location.range_km:
        details = " to ".join(map(location.distance, location.range_km))
        if towers := location.range_towers:
            details += f", towers {towers[0].name} to {towers[1].name}"
        text += f" ({details})"
    text += f", mostly due to {location.dominant}." if location.dominant else "."
    return (
        f"{text} It may be beyond the far end." if location.on_line is None and high > 1 else text
    )


def _resistance(location: Location) -> str:
    ohm, radial_ohm = location.resistance_ohm, location.radial_resistance_ohm
    if ohm is None:
        return ""
    text = f"Fault resistance about {ohm:.1f} Ω"
    if radial_ohm is not None and radial_ohm > ohm + _NOTABLE_OHM:
        text += f", or {radial_ohm:.1f} Ω if the far end feeds none of it"
    return f"{text}."
