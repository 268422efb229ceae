"""What each section of the report shows, worked out from a dataset. All its statistics happen here."""
