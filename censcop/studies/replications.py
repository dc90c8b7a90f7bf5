"""Running one stretch of replications of one design. This is the part that a worker does."""

from __future__ import annotations

import hashlib
import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..errors import DataError
from ..models.results import GoodnessOfFit, GoodnessOfFitTests
from ..resampling import UncertainTau
from ..tau.result import KendallTau

#: What one method gave on one sample: numbers by name, or the reason why it gave none.
Outcome = dict[str, float] | str

# These mean that the study's own code is wrong, which counting would only hide.
_MISTAKES = (TypeError, NameError, AttributeError, ImportError, KeyError, MemoryError)


def describe(value: Any) -> Any:
    """A value in JSON's terms, the same in every process: it holds no memory address."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if np.isfinite(value) else str(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): describe(item) for key, item in value.items()}
    if isinstance(value, partial):
        return describe([value.func, value.args, value.keywords])
    if hasattr(value, "dist") and hasattr(value, "kwds"):  # a frozen SciPy distribution
        return describe([value.dist.name, value.args, value.kwds])
    if hasattr(value, "_key") and not isinstance(value, type):  # a copula
        return describe(value._key())
    if hasattr(value, "__qualname__"):
        return value.__qualname__
    return type(value).__qualname__ if " at 0x" in repr(value) else repr(value)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(describe(value), sort_keys=True).encode()).hexdigest()[:16]


def accepted(
    function: Callable[..., Any], offered: Mapping[str, Any], skip: int = 0, all_if_open: bool = True
) -> list[str]:
    """The offered names that the function asks for, apart from its first few and any that a partial has fixed."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[skip:]
    except ValueError:  # a built-in function
        return []
    if all_if_open and any(p.kind is p.VAR_KEYWORD for p in parameters):
        return list(offered)
    fixed = function.keywords if isinstance(function, partial) else {}
    return [p.name for p in parameters if p.name in offered and p.name not in fixed]


@dataclass(frozen=True)
class Recipe:
    simulate: Callable[..., Any]
    methods: Mapping[str, Callable[..., Any]]
    level: float
    intervals: bool
    seed: int

    def _measure(self, result: Any, truth: float | None) -> dict[str, float]:
        if isinstance(result, GoodnessOfFitTests):
            return {name: float(test.pvalue <= self.level) for name, test in result.items()}
        if isinstance(result, GoodnessOfFit):
            return {"rejected": float(result.pvalue <= self.level)}
        if not isinstance(result, UncertainTau):
            named = result if isinstance(result, Mapping) else {"estimate": result}
            return {str(name): float(value) for name, value in named.items()}
        if not getattr(result, "converged", True):
            raise DataError("The fit did not converge.")
        values = {"estimate": result._tau}
        if self.intervals:
            low, high = result.confidence_interval(1 - self.level)
            values["standard_error"] = result.standard_error
            if truth is not None:
                values["covered"] = float(low <= truth <= high)
            if isinstance(result, KendallTau):
                values["rejected"] = float(result.pvalue <= self.level)
        return values

    def run(self, design: dict[str, Any], truth: float | None, start: int, stop: int) -> list[dict[str, Outcome]]:
        """Random numbers depend only on the seed, the design's own values and the replication's number."""
        offered, key = {**design, "rng": None}, int(digest(design), 16)
        wanted = {name: accepted(method, offered, 1, False) for name, method in self.methods.items()}
        for_simulation = accepted(self.simulate, offered)

        def attempt(function: Callable[[], Any]) -> tuple[Any, str]:
            try:
                return function(), ""
            except _MISTAKES:
                raise
            except Exception as error:
                return None, f"{type(error).__name__}: {error}"

        def arguments(names: list[str], number: int, stream: int) -> dict[str, Any]:
            seed = np.random.SeedSequence(self.seed, spawn_key=(key, number, stream))
            return {name: np.random.default_rng(seed) if name == "rng" else design[name] for name in names}

        def outcome(name: str, data: Any, number: int) -> Outcome:
            given = arguments(wanted[name], number, 1)
            values, reason = attempt(lambda: self._measure(self.methods[name](data, **given), truth))
            return reason or (values if np.isfinite(list(values.values())).all() else "The result is not finite.")

        def replication(number: int) -> dict[str, Outcome]:
            data, reason = attempt(lambda: self.simulate(**arguments(for_simulation, number, 0)))
            return {name: reason or outcome(name, data, number) for name in self.methods}

        return [replication(number) for number in range(start, stop)]
