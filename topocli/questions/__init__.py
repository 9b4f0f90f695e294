"""Each question has a module with its answer and the way to it."""
