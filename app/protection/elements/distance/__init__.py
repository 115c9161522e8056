"""The distance element and its supervision."""
