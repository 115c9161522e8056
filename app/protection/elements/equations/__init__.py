"""The trip, close and send equations that the engineer writes."""
