# nlqn.least_squares, for problems with residuals
method: fit
