"""A file or an array becomes networks, gains and notes."""
