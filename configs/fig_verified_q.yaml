# The networks of Fig. 7(a), where a rank counts only with a scheme that the check verifies.
experiment: dof
K: 20
p: 0.2
q: [0, 0.2, 0.4, 0.6, 0.8, 1]
d_k: 1
algorithm: [altmin, rcg, rtr, varpro, exact]
accept: verified
trials: 100
seed: 1
figures:
  - {name: fig_verified_q}
  - {name: fig_verified_q_gain, versus: rcg}
