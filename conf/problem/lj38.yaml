defaults: [lj13, _self_]
dim: 114
box: [-2, 2]
