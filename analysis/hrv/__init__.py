"""Heart rate variability in fixed bands."""
