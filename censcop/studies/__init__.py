"""Monte Carlo studies: the engine, and the results that the book has stored.

>>> sorted(set(cc.studies.stored("one_censored").percent_censored))
[20, 40]
"""

from .engine import study
from .stored import stored

__all__ = ["stored", "study"]
