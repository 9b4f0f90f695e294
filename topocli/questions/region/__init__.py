"""The DoF region: inequalities with proofs from outside, and corners with schemes from inside."""
