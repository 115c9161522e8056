"""The simulated MC56F8323 meter."""
