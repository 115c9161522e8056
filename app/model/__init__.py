"""What is true of any relay, whoever made it. (Private: see `app.api`.)"""
