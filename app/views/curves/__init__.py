"""Current, voltage and frequency against time, for the functions that the elements declare."""
