"""Zone and swing studies, and the test bench. (Private: see `app.api`.)"""
