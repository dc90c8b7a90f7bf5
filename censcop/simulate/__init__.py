"""Random data with a known copula and a chosen amount of censoring."""

from .censored import pairs
from .wedge import semicompeting, truncated

__all__ = ["pairs", "semicompeting", "truncated"]
