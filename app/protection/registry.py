"""The relay's elements, in the order in which they run. Those that block zones come first."""

from app.protection.element import Element
from app.protection.elements.distance.zones import DistanceZones
from app.protection.elements.intertie.elements import IntertieElements
from app.protection.elements.swing.element import PowerSwing

ELEMENTS: tuple[type[Element], ...] = (PowerSwing, DistanceZones, IntertieElements)
