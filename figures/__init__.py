"""Statistics, plots, claims and the report, all from stored traces."""
