"""What records say: the event, its sequence and its place. (Private: see `app.api`.)"""
