"""IEC 61850 zone settings, from an SCL file or as a relay serves them."""
