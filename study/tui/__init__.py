"""The full-screen interface. `app.run_tui` starts it."""
