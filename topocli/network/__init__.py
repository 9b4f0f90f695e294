"""The network model, its generators and its files."""
