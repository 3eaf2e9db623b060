function: plain
which: ???  # GROUP/FAMILY, such as peaks/doublet. The seed draws the truth and the noise.
name: ${.which}
dim: null
budget: 10_000
gap: 4  # In variances of the residuals, above the best fit that is known
