"""The searches for a proof that a given rank has no scheme, and the writing of that proof."""
