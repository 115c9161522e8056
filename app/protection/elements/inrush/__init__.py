"""Inrush restraint, by the second harmonic."""
