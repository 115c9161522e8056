"""Current, voltage and frequency elements. (Private: see `app.api`.)"""
