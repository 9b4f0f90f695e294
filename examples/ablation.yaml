# An ablation of RTR: how much of its DoF is owed to the tolerance, to its budget of iterations,
# and to schemes that do not verify? All variants meet the same networks and starts.
K: 12
p: 0.3
q: 1
trials: 50
seed: 1
tolerance: [1e-2, 1e-3, 1e-4, 1e-5]
options:
  rtr: {max_iterations: [20, 500]}
algorithm:
  - rtr
  - {name: sound, use: rtr, accept: verified, label: "RTR, verified"}
  - exact
figures:
  - {name: ablation_dof, x: tolerance}
  - {name: ablation_seconds, x: tolerance, y: seconds, curves: max_iterations}
