"""The relay's elements. To add one, make its folder in `elements` and name it here."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from app.protection.declaration import Element
from app.protection.function import Function
from app.protection.settings.system import GeneralSettings

# In the order of their settings and bits, so a new one goes last.
_FOLDERS = (
    "distance",
    "swing",
    "overcurrent",
    "voltage",
    "frequency",
    "inrush",
    "directional",
    "backup",
    "pilot",
    "breaker_failure",
    "reclosing",
    "equations",
)

ELEMENTS: tuple[Element[Any], ...] = tuple(
    import_module(f"app.protection.elements.{folder}.declaration").ELEMENT for folder in _FOLDERS
)

FUNCTIONS: Mapping[str, Function[Any]] = {
    function.name: function for element in ELEMENTS for function in element.functions
}


def enabled_elements(settings: GeneralSettings) -> list[Element[Any]]:
    return [element for element in ELEMENTS if element.is_on(settings)]


def enabled_functions(settings: GeneralSettings) -> list[Function[Any]]:
    return [function for function in FUNCTIONS.values() if function.is_on(settings)]
