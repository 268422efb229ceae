"""Tables and sentences as rich renderables. Nothing here imports matplotlib or ReportLab."""
