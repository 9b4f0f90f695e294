# Figs. 4 and 5: cost and leakage at a fixed rank, on one network and from one start.
experiment: convergence
K: 20
p: 0.3
q: 1
d_k: 3
rank: 12
algorithm: [altmin, rcg, rtr]
trials: 1
seed: 1
tolerance: 1e-8
options:
  rtr: {max_iterations: 200, gradient_tolerance: 0}
  rcg: {max_iterations: 100000, gradient_tolerance: 0}
