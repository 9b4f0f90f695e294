# DoF against the number of interfering links, with and without messages cached at the
# transmitters. The networks of a trial are nested: each step only adds links.
K: 20
cross_links: 20:20:120
cache: [0, 4]
trials: 20
seed: 1
accept: verified
algorithm: [rtr, exact]
figures:
  - {name: dof_by_links, x: cross_links, curves: cache}
