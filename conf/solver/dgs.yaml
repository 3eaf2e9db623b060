# Directional Gaussian smoothing
method: dgs
nodes: 5  # Gauss-Hermite points on each direction
line_points: 40
radius: 10.0  # The first smoothing radius, in units of sigma0
stall: 1e-3  # A relative gain below this draws new directions
patience: 10  # After this many stalls in a row, the radius is reset
