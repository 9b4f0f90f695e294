# Beyond the paper: users dropped on the unit square hear each other within a radius.
experiment: dof
topology: geometric
K: 20
radius: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35]
q: [0, 1]
d_k: 1
algorithm: exact
trials: 100
seed: 1
