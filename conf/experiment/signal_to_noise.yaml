# NLQN against CMA-ES on Rastrigin-cigar, by the ripple's height and the start's distance.
# As in the paper, sigma0 is half the width of the start box. The contest is to a tenth of the
# start's gap, so each run may stop at a gap well below that.
seeds: 10
budget: 20_000
grids:
  - problems:
      - {use: rcigar, box: [-0.1, 0.1], gap: 0.3, each: &heights {amplitude: [0.1, 1, 10, 100]}}
      - {use: rcigar, box: [-1, 1], gap: 30, each: *heights}
      - {use: rcigar, box: [-10, 10], gap: 3e3, each: *heights}
      - {use: rcigar, box: [-100, 100], gap: 3e5, each: *heights}
    solvers: [nlqn, cma_es]
