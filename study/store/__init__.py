"""The study folder: its database, its settings file and its recordings."""
