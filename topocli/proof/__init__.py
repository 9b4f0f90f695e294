"""The judge of lower bounds. It uses only whole numbers, and no search, SAT or LP solver."""
