# Fits as people call them, with no box and a poor guess or none: see docs/fitting.md
seeds: 10
cost: differences
grids:
  - solvers: [nlqn_fit, least_squares, differential_evolution]
    problems:
      - use: plain
        each:
          which: [peaks/narrow, peaks/metres, peaks/wings, peaks/doublet, peaks/four_lines,
            peaks/on_a_power, dips/absorption, dips/resonances, periods/fast, periods/two_tones,
            periods/ringing, periods/seasons, periods/lopsided, uneven/random, uneven/star,
            uneven/tides, steps/counts, steps/stairs, steps/pulse, steps/onset, steps/edge,
            steps/hinge, images/star, images/beam, images/two_stars, laws/arrhenius, laws/diode,
            laws/low_pass, laws/speeds, laws/two_decays, laws/growth]
