"""Cardiorespiratory coupling: synchrogram, Hilbert–Huang phase, RSA, adaptive HRV and chance levels."""
