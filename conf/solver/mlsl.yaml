# NLopt's multi-level single linkage over L-BFGS
method: mlsl
population: 4  # Samples between local searches
ftol: 1e-12
