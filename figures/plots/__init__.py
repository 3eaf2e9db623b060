"""The plots that any runs get."""
