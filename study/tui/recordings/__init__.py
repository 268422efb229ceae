"""Adding recordings, and setting their channels, spans and notes."""
