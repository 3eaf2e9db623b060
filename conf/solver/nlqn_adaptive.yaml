method: adaptive
k: null
without: []  # Parts to switch off, for ablations
