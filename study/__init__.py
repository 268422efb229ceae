"""Run a psychophysiology study."""
