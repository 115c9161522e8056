"""The backup overcurrent element."""

from collections.abc import Iterator

from app.protection.declaration import Advice, Element, pickup_and_target, timer_trace
from app.protection.elements.backup.element import BackupOvercurrent
from app.protection.elements.backup.settings import BackupSettings


def _advice(settings: BackupSettings) -> Iterator[Advice]:
    if not (settings.distance.enabled and settings.distance.loss_of_potential):
        text = "Backup overcurrent never acts, because the loss-of-potential block is off."
        yield Advice("backup_overcurrent.enabled", text)
    if settings.backup_overcurrent.pickup_a <= settings.system.nominal_v / settings.load_ohm:
        text = "The heaviest load would trip the backup overcurrent when a VT fuse blows."
        yield Advice("backup_overcurrent.pickup_a", text)


ELEMENT = Element[BackupSettings](
    settings=BackupSettings,
    switches=("backup_overcurrent",),
    algorithm=BackupOvercurrent,
    bits=pickup_and_target("50LOP", "Backup overcurrent", 157),
    traces=(timer_trace("50LOP", 152),),
    advice=_advice,
)
