"""The protection elements, a folder each."""
