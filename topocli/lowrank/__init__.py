"""The low-rank methods: the paper's operator, geometry, solvers and rank growth, and varpro."""
