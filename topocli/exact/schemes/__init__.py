"""The searches for a scheme of a given rank. Each yields the designs that it finds."""
