"""The kinds of data, and the data sets that come with the package."""

from .pairs import Pairs

__all__ = ["Pairs"]
