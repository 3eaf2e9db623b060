function: fit
which: ???  # GROUP/FAMILY, such as periodic/sines. The seed draws the truth and the noise.
name: ${.which}
dim: ???
budget: 10_000
gap: 1e-4  # Of a sum of squares that is 1 at the truth
