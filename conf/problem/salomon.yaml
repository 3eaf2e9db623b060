function: salomon
dim: 50
