"""The lists of records: in the device, in the library, and in a folder."""
