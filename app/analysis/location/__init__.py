"""Where a fault is, and how sure that is. docs/location.md gives the methods."""
