"""Results and schemes → pictures."""
