"""What the package adds to a notebook."""

from .explorer import explore
from .report import report
from .workbench import load_ipython_extension, workbench

__all__ = ["explore", "load_ipython_extension", "report", "workbench"]
