# @package _global_
# A smoke test: too small for verdicts, so it has its own folder.
seeds: 3
budget: 2000
results: results/quick
