"""Variable projection: a solver on unit decoders alone, whose answers are verified schemes."""
