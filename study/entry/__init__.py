"""Checked changes to a study. Importers, the command line and the TUI all come through here."""
