"""The application and its main window, around the pages."""

import builtins

import PySide6.QtCore  # noqa: F401

# PySide has just hooked `import`, and would read the source of every later module in
# search of `from __feature__ import`. We have none, and the search is a tenth of the start.
builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
