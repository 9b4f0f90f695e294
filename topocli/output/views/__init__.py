"""How a command shows its answers: which text and which figure, for one network and for many."""
