"""What a record says, as figures and tables."""
