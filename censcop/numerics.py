"""Arithmetic on the log scale, quadrature rules and root finding, for arrays of any shape."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]

_LOG_2 = np.log(2.0)
# exp(-36) is below the spacing of doubles near 1, so first-order expansions are exact beyond it.
_NEGLIGIBLE = 36.0
_CELLS_PER_BLOCK = 1 << 16


def unwrap(values: Any) -> Any:
    """A plain float for a scalar, else the array."""
    return float(values) if np.ndim(values) == 0 else values


def frozen(values: Array) -> Array:
    values.setflags(write=False)
    return values


def blocks(rows: int, width: int, cells: int = _CELLS_PER_BLOCK) -> Iterator[slice]:
    """Slices of rows small enough that a (block, width) array stays in the processor's cache."""
    step = max(1, cells // max(width, 1))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def running_total(values: Array) -> Array:
    """Sums of the first 0, 1, ..., n entries along the last axis."""
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1), dtype=np.result_type(values, np.intp))
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    return totals


def tail_total(values: Array, axis: int = -1) -> Array:
    """Sums from each entry to the end."""
    return np.flip(np.cumsum(np.flip(values, axis), axis), axis)


def ratio(top: Any, bottom: Any, otherwise: float = 0.0) -> Array:
    """top / bottom, and `otherwise` where bottom is 0."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise)
    return np.divide(top, bottom, out=result, where=np.not_equal(bottom, 0))


def off_zero(theta: Any) -> Any:
    """Formulas that are 0/0 at theta = 0 take their limit, to the last digit, a hair away from it."""
    return np.where(np.abs(theta) < 1e-30, 1e-30, theta)


def softplus(a: Any) -> Array:
    """log(1 + exp(a))."""
    return np.maximum(a, 0) + np.log1p(np.exp(-np.abs(a)))


def log1mexp(a: Any) -> Array:
    """log(1 - exp(-a)) for a >= 0, switching form at log 2 as Maechler (2012) advises."""
    return np.where(a < _LOG_2, np.log(-np.expm1(-a)), np.log1p(-np.exp(-a)))


def log_expm1(a: Any) -> Array:
    """log(exp(a) - 1) for a >= 0."""
    return a + np.log(-np.expm1(-a))


def log_exprel(a: Any) -> Array:
    """log((exp(a) - 1) / a), which is 0 at a = 0."""
    size = np.maximum(np.abs(a), 1e-300)
    return np.maximum(a, 0) + np.log(-np.expm1(-size) / size)


def log_softplus(a: Any) -> Array:
    """log(log(1 + exp(a)))."""
    return np.where(a < -_NEGLIGIBLE, a, np.log(softplus(a)))


def log_complement(level: Any) -> Array:
    """log(1 - p), where level = log(-log p)."""
    return np.where(level < -_NEGLIGIBLE, level, log1mexp(np.exp(level)))


def complement(level: Any) -> Array:
    """Turn log(-log p) into log(-log(1 - p)). This scale resolves p next to 0 and next to 1 alike."""
    minus_log = np.exp(level)
    return np.where(minus_log > _NEGLIGIBLE, -minus_log, np.log(-log_complement(level)))


@cache
def gauss_legendre(size: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(size)
    return frozen((nodes + 1) / 2), frozen(weights / 2)


@cache
def tanh_sinh(size: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1) that crowd at both ends, for integrands that are steep or singular there."""
    steps = np.linspace(-3.0, 3.0, size)
    angle = np.pi * np.sinh(steps)
    weights = np.cosh(steps) / np.cosh(angle / 2) ** 2
    return frozen(1 / (1 + np.exp(-angle))), frozen(weights / weights.sum())


def bisect(function: Callable[[Array], Array], target: Any, low: Any, high: Any, steps: int = 60) -> Array:
    """The smallest point of [low, high] at which an increasing function reaches each target."""
    for _ in range(steps):
        middle = (low + high) / 2
        short = function(middle) < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
