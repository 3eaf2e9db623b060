defaults: [cma_es, _self_]
restarts: 9
