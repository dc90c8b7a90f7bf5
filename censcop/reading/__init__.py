"""From a user's file or data frame to checked data."""

from .assemble import read

__all__ = ["read"]
