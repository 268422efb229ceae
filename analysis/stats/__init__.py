"""Statistical tests on a study's values."""
