"""Our relay as an IEC 61850 server."""
