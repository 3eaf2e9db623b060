"""What a fit changes in the search."""
