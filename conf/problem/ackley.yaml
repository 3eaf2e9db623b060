function: ackley
dim: 50
box: [-30, 30]
