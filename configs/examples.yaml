# The paper's Fig. 2, and the four examples of its Section V-B, which come from Yi and Gesbert,
# "Topological interference management with transmitter cooperation" (2015).
# One string per receiver, one digit per transmitter.
experiment: dof
networks:
  - {name: Fig. 2, links: ["10110", "01110", "10101", "10011", "01001"], sharing: none, d_k: 1}
  - name: Example 1 alone
    links: &example_1 ["100100", "111100", "101000", "001110", "001010", "001001"]
    d_k: 1
  - {name: Example 1 cooperating, links: *example_1, sharing: full, d_k: 2}
  - name: Example 4 alone
    links: &example_4 ["10110", "01011", "10101", "11010", "01101"]
    d_k: 2
  - {name: Example 4 cooperating, links: *example_4, sharing: full, d_k: 2}
  - name: Example 6 alone
    links: &example_6 ["100100", "011000", "011000", "110100", "001011", "000111"]
    d_k: 1
  - {name: Example 6 cooperating, links: *example_6, sharing: full, d_k: 1}
  - name: Example 7 alone
    links: &example_7 ["1111", "0101", "0110", "0011"]
    d_k: 1
  - {name: Example 7 cooperating, links: *example_7, sharing: full, d_k: 2}
algorithm: [rtr, exact]
trials: 1
seed: 1
# The authors' settings for these examples. A single start often misses the optimum.
tolerance: 1e-5
options:
  rtr: {max_iterations: 1000, gradient_tolerance: 1e-8, starts: 20}
