function: funnels
dim: 50
