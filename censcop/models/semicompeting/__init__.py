"""Copula models for semi-competing risks."""
