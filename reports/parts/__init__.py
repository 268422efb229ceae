"""The parts that every report has, around its sections."""
