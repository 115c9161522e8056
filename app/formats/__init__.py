"""Records and makers' settings, into the model and out. (Private: see `app.api`.)"""
