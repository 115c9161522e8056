"""The simulated devices, a folder for each profile, and the ways in which they are reached."""
