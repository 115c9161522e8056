"""Which channels are shown, in what order, and those that are calculated."""
