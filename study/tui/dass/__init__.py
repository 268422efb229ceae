"""Typing in DASS forms."""
