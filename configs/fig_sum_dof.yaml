# The first networks of Fig. 7(a): the best sum DoF, where some users may be silent.
experiment: dof
K: 20
p: 0.2
q: [0, 0.2, 0.4, 0.6, 0.8, 1]
d_k: any
objective: sum
algorithm: exact
trials: 50
seed: 1
