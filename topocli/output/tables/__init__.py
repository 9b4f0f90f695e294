"""Results → tables, and their comparison with the paper."""
