"""A simulated SEL relay: our engine, behind the commands of the 300 or the 400 series."""
