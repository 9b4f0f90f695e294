"""The comparison of rates on a user's own gains."""
