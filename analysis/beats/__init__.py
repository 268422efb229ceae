"""Finding heartbeats in an ECG, and cleaning them into NN intervals."""
