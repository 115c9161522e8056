"""The project in the window: its tree, and the forms that change it."""
