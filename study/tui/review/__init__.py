"""Checking beats and breaths by eye."""
