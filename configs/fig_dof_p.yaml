# Fig. 6: DoF against the link probability, with full cooperation.
experiment: dof
K: 20
p: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
q: 1
d_k: 1
algorithm: [altmin, rcg, rtr, exact]
trials: 100
seed: 1
