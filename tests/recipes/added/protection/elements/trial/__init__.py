"""A negative-sequence overcurrent element, which a test adds to a copy of the program."""
