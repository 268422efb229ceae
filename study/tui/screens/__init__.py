"""The overview, and the screens that need one module each."""
