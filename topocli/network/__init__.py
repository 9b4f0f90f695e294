"""The network model and its generators."""
