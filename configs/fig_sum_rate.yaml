# Fig. 7(b): sum rate against transmit power, at three levels of cooperation.
experiment: sum_rate
K: 20
p: 0.2
q: [0, 0.7, 1]
d_k: 1
algorithm: [rtr, exact]
power_db: [-20, -10, 0, 10, 20, 30, 40]
trials: 100
seed: 1
