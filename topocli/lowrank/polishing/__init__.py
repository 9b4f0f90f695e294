"""From a fit with a small residual to a scheme that passes the check."""
