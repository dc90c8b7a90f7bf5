"""The kinds of data, and the data sets that come with the package."""

from .pairs import Pairs
from .semicompeting import SemiCompeting
from .truncated import Truncated

__all__ = ["Pairs", "SemiCompeting", "Truncated"]
