"""Other makers' settings: choosing them from a file, exporting changes, and rehearsing them."""
