"""The best DoF over all stream counts: equal for all users, for a demand, or as a weighted sum."""
