"""Questions and sweeps as Python asks for them: check the arguments, ask, and return what prints well."""
