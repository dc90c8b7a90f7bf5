"""Monte Carlo studies: the engine, and the results that the book has stored."""

from .engine import study
from .stored import stored

__all__ = ["stored", "study"]
