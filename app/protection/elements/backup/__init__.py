"""Overcurrent that stands in for the zones on loss of potential."""
