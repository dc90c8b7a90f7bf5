"""Copula models for dependent truncation."""
