"""Which of a record's channels are the three voltages and currents."""
