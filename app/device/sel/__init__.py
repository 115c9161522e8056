"""SEL's 300- and 400-series relays, which are only ever read."""
