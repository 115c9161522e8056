"""Declaring a value once, for its form, its file and its checks. (Private: see `app.api`.)"""
