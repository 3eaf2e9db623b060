function: rcigar
dim: 50
