"""What the package adds to a notebook."""

from .explorer import explore

__all__ = ["explore"]
