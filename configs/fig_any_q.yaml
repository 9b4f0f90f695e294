# The networks of Fig. 7(a): the best DoF with one stream per user, and with any number.
experiment: dof
K: 20
p: 0.2
q: [0, 0.2, 0.4, 0.6, 0.8, 1]
d_k: [1, any]
algorithm: exact
trials: 100
seed: 1
