"""The paper's method: the operator, the quotient geometry, four solvers and rank growth."""
