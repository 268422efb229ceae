"""Reading a study: its state, and its data as statistics, exports and reports receive it."""
