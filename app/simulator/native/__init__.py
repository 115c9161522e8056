"""The simulated native relay."""
