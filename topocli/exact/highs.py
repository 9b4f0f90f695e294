"""The former home of these names."""

from topocli.core.highs import NOISE, Program
from topocli.core.highs import SparseMatrix as Entries
from topocli.exact.symmetry import symmetry_classes

__all__ = ["NOISE", "Entries", "Program", "symmetry_classes"]
