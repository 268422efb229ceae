"""Finding breaths in a respiration signal, and the breathing rate."""
