"""Our relay's settings as a whole. Each element declares its own, in its folder."""
