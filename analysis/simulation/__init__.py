"""Seeded simulations of recordings, people and questionnaires, each with its true answers."""
