"""The true minimal rank: certified schemes from above, proofs from below. See docs/exact.md."""
