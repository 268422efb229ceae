"""Alembic entry point."""
