"""The copula families, and their names."""

from __future__ import annotations

from typing import Any, TypeAlias

from ..errors import check_choice
from .archimedean import Archimedean
from .base import Copula
from .elliptical import Normal, Pearson2, Student
from .frailty import AMH, Clayton, Gumbel, Independence, Joe
from .frank import Frank, Frank2
from .nelsen import Nelsen7, Nelsen8, Nelsen15, Nelsen20
from .plackett import Plackett

__all__ = [
    "AMH", "Archimedean", "Clayton", "Copula", "Frank", "Frank2", "Gumbel", "Independence", "Joe", "Nelsen7",
    "Nelsen8", "Nelsen15", "Nelsen20", "Normal", "Pearson2", "Plackett", "Student", "family",
]  # fmt: skip

FamilyLike: TypeAlias = str | type[Copula] | Copula

FAMILIES: dict[str, type[Copula]] = {
    kind.name: kind
    for kind in (
        Independence, Clayton, Frank, Gumbel, Joe, AMH, Plackett, Normal, Student, Pearson2,
        Nelsen7, Nelsen8, Nelsen15, Nelsen20, Frank2,
    )
}  # fmt: skip


def family(name: FamilyLike) -> type[Copula]:
    """The class of a copula family, from its name.

    The names are independence, clayton, frank, gumbel, joe, amh, plackett, normal, student, pearson2, nelsen7,
    nelsen8, nelsen15, nelsen20 and frank2.

    >>> cc.family("gumbel").from_tau(0.5)
    Gumbel(theta=2)
    """
    if isinstance(name, Copula):
        return type(name)
    if isinstance(name, type) and issubclass(name, Copula):
        return name
    return FAMILIES[check_choice("family", name.lower() if isinstance(name, str) else name, FAMILIES)]


def representative(name: FamilyLike, **options: Any) -> Copula:
    """A member that stands for the family. Given a copula, it keeps what is not theta, such as `df`."""
    kept = name._options if isinstance(name, Copula) else {}
    return family(name)._example(**{**kept, **options})
