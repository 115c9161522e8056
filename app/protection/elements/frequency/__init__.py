"""Over- and underfrequency, 81O and 81U, and its rate of change, 81R."""
