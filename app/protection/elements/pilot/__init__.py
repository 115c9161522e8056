"""Pilot schemes: POTT, PUTT and blocking."""
