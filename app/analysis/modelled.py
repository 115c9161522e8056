"""A record's settings, put in the terms of our relay so that it can be replayed."""

from app.analysis.basis import Basis
from app.analysis.misfit import Shown
from app.protection.settings.group import Settings
from app.protection.settings.neutral import own_settings


def modelled(basis: Basis, shown: Shown, ground: bool) -> tuple[Settings | None, list[str]]:
    """With what the model leaves out, or why there is none."""
    return own_settings(basis.settings), []
