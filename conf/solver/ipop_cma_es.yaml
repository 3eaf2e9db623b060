defaults: [cma_es, _self_]
restarts: 9
sigma_factor: 0.5
