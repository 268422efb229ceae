"""Questionnaires: their keys, scores and reliability."""
