"""The figures: their shared style, their rendering, and the drawings of each section."""
