"""Tables and sentences that several sections, and the terminal, share."""
