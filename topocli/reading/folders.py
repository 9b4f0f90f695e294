"""Going away."""

from topocli.reading.file_lists import FileList as Listing
from topocli.reading.file_lists import fixed_folder, is_several, listed

__all__ = ["Listing", "fixed_folder", "is_several", "listed"]
