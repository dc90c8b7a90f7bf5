"""Measure, model and test the dependence between two censored or truncated lifetimes.

>>> import censcop as cc
>>> round(cc.kendall_tau(cc.datasets.kidney()).estimate, 3)
0.201
"""

from . import simulate, style
from .copulas import (
    AMH,
    Archimedean,
    Clayton,
    Copula,
    Frank,
    Frank2,
    Gumbel,
    Independence,
    Joe,
    Nelsen7,
    Nelsen8,
    Nelsen15,
    Nelsen20,
    Normal,
    Pearson2,
    Plackett,
    Student,
    family,
)
from .data import Pairs, datasets
from .errors import DataError
from .notebook import explore
from .survival import conditional_survival, joint_survival, kaplan_meier
from .tau import kendall_tau

__version__ = "0.1.0"

__all__ = [
    "AMH",
    "Archimedean",
    "Clayton",
    "Copula",
    "DataError",
    "Frank",
    "Frank2",
    "Gumbel",
    "Independence",
    "Joe",
    "Nelsen7",
    "Nelsen8",
    "Nelsen15",
    "Nelsen20",
    "Normal",
    "Pairs",
    "Pearson2",
    "Plackett",
    "Student",
    "conditional_survival",
    "datasets",
    "explore",
    "family",
    "joint_survival",
    "kaplan_meier",
    "kendall_tau",
    "simulate",
    "style",
]
