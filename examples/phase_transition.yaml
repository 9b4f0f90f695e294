# How often does each solver reach a given rank? `exact` draws the true transition: a solver that
# lies above it has accepted fits that are no schemes.
experiment: fixed_rank
K: 12
p: 0.3
q: 1
rank: 1:6
trials: 50
seed: 1
algorithm: [rcg, rtr, varpro, exact]
figures:
  - {name: phase_transition, x: rank, y: success}
