"""Results in; tables, figures and documents out. Nothing here computes a statistic or runs a query."""
