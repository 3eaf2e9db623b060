# nlqn run experiment=extended hydra/launcher=slurm hydra.launcher.partition=NAME
defaults:
  - submitit_slurm

name: nlqn
cpus_per_task: 1
mem_gb: 2
timeout_min: 120
max_num_timeout: 20  # A job that reaches its time limit is requeued, and does what is missing.
array_parallelism: 64
