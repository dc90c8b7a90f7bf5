"""Survival curves: marginal, conditional and joint."""

from .conditional import conditional_survival
from .curves import kaplan_meier
from .joint import joint_survival

__all__ = ["conditional_survival", "joint_survival", "kaplan_meier"]
