"""A kind of run: residuals, Levenberg-Marquardt, the fit's own moves, and its covariance."""
