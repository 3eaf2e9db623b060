"""From residuals and Jacobians, as large as the data, to the few numbers that a search needs."""
