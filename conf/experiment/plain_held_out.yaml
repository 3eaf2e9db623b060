# The twin of `plain`, with other families. Run it to confirm a result, and never to choose one.
seeds: 10
cost: differences
grids:
  - solvers: [nlqn_fit, least_squares, differential_evolution]
    problems:
      - use: plain
        each:
          which: [peaks/voigt, peaks/soliton, peaks/by_variance, peaks/log_normal, peaks/on_a_slope,
            peaks/bump, dips/notch, dips/saturated, periods/rabi, periods/beats, periods/packet,
            periods/squared_off, periods/hum, uneven/harmonics, uneven/two_orbits, uneven/years,
            steps/two_lines, steps/transit, steps/charging, steps/triangle, steps/epidemic,
            steps/knife_edge, images/moffat, images/ring, images/crater, laws/fermi, laws/einstein,
            laws/langevin, laws/richardson, laws/debye, laws/diffusion]
