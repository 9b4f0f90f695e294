"""Name → solver: the one place that knows them all."""
