"""The single-phase MC56F8323 meter."""
