# nlqn run experiment=extended hydra/launcher=slurm hydra.launcher.partition=NAME
defaults:
  - submitit_slurm

name: nlqn
cpus_per_task: 1
mem_gb: 2
timeout_min: 120
array_parallelism: 64
