"""One module per recording format. Each has `matches(source)` and `read(source)`."""
