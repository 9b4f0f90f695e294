"""The searches for a scheme of a given rank. Each is an attempt that ends in a design."""
