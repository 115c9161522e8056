"""A project on the disk: its files, history and records. (Private: see `app.api`.)"""
