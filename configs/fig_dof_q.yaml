# Fig. 7(a): DoF against the share of messages that each transmitter holds.
experiment: dof
K: 20
p: 0.2
q: [0, 0.2, 0.4, 0.6, 0.8, 1]
d_k: 1
algorithm: [altmin, rcg, rtr, exact]
trials: 500
seed: 1
