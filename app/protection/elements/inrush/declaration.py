"""The inrush restraint."""

from collections.abc import Iterator

from app.protection.declaration import Advice, Bit, Element
from app.protection.elements.inrush.element import InrushRestraint
from app.protection.elements.inrush.settings import InrushSettings

_USUAL_PCT = (10, 25)


def _advice(settings: InrushSettings) -> Iterator[Advice]:
    key, level = "inrush.second_harmonic_pct", settings.inrush.second_harmonic_pct
    if level < _USUAL_PCT[0]:
        yield Advice(key, "A fault's DC offset can pass for this much second harmonic.")
    elif level > _USUAL_PCT[1]:
        yield Advice(key, "Heavy inrush can have less second harmonic than this.")


ELEMENT = Element[InrushSettings](
    settings=InrushSettings,
    switches=("inrush",),
    algorithm=InrushRestraint,
    blocks_others=True,
    bits=(Bit("INRUSH", "The second harmonic shows inrush: overcurrent is blocked", 150),),
    advice=_advice,
)
