"""Where a fault is, and how sure that is. docs/location.md gives the methods."""

from app.analysis.location.one_ended import locate
from app.analysis.location.result import Estimate, Location

__all__ = ["Estimate", "Location", "locate"]
