function: bbob
number: ???  # 1 to 24. The seed picks the instance.
dim: 10
box: [-5, 5]
bounds: ${.box}
budget: 20_000
gap: 1e-6
advice:
  hop_step: 2
