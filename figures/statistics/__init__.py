"""From labelled runs to tables of numbers."""
