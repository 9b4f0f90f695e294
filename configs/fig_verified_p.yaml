# The networks of Fig. 6, where a rank counts only with a scheme that the check verifies.
experiment: dof
K: 20
p: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
q: 1
d_k: 1
algorithm: [altmin, rcg, rtr, varpro, exact]
accept: verified
trials: 50
seed: 1
figures:
  - {name: fig_verified_p}
  - {name: fig_verified_p_gain, versus: rcg}
