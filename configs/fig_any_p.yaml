# The networks of Fig. 6: the best DoF with one stream per user, and with any number.
experiment: dof
K: 20
p: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
q: 1
d_k: [1, any]
algorithm: exact
trials: 100
seed: 1
