# NLQN against CMA-ES on Rastrigin-cigar, by the ripple's height and the start's distance.
# As in the paper, sigma0 is half the width of the start box.
seeds: 10
budget: 20_000
grids:
  - problems:
      - use: rcigar
        each:
          amplitude: [0.1, 1, 10, 100]
          box: [[-0.1, 0.1], [-1, 1], [-10, 10], [-100, 100]]
    solvers: [nlqn, cma_es]
