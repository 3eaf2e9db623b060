function: logbowl
dim: 50
