"""Bringing files into a study. An import is all or nothing, and changes nothing when repeated."""
