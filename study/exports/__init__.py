"""The tables that leave a study, and the files that hold them."""
