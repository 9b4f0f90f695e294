"""A user's own functions: from a file, from a running program, or from an installed package."""
