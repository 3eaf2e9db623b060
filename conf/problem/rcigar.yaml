# Σ wᵢ xᵢ² + a − a cos(s xᵢ), with the weights wᵢ evenly spaced from 1 to `condition`
function: rcigar
dim: 50
amplitude: 10  # a
frequency: 62.83185307179586  # s = 20π
condition: 100
