"""Random data with a known copula and a chosen amount of censoring."""

from .censored import pairs

__all__ = ["pairs"]
