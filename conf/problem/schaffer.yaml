function: schaffer
dim: 20
budget: 50_000
