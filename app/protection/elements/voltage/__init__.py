"""Overvoltage, 59, and undervoltage with ride-through, 27."""
