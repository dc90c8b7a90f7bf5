"""Fitting, testing and choosing a copula for `Pairs`."""
