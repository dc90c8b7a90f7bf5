"""`study`: a grid of designs, replicated in parallel and summed up."""

from __future__ import annotations

import itertools
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from ..errors import DataError, check_count, check_level
from ..resampling import progress, seed_from
from .checkpoint import Checkpoint
from .replications import Outcome, Recipe, accepted, digest

_COLUMNS = [
    "method", "quantity", "replications", "failures", "mean", "mean_error", "sd",
    "true_value", "bias", "rmse", "rmse_error", "first_failure",
]  # fmt: skip
_RAW_COLUMNS = ["replication", "method", "quantity", "value", "failure"]


def _expand(designs: Any) -> list[dict[str, Any]]:
    if hasattr(designs, "to_dict"):
        designs = designs.to_dict("records")
    if isinstance(designs, Mapping):
        levels = [list(v) if isinstance(v, list | tuple | range | np.ndarray) else [v] for v in designs.values()]
        designs = [dict(zip(designs, values)) for values in itertools.product(*levels)]
    if not isinstance(designs, list | tuple) or not designs or not all(isinstance(d, Mapping) for d in designs):
        raise DataError("designs must be a dict of lists, such as {'n': [50, 200]}, or a list of dicts.")
    if clash := {name for design in designs for name in design} & {*_COLUMNS, *_RAW_COLUMNS, "rng"}:
        raise DataError(f"A design cannot have a factor named {min(clash)!r}, which the study uses itself. Rename it.")
    if len({digest(design) for design in designs}) < len(designs):
        raise DataError("Two designs are the same, and would get the same random numbers. Give each a label.")
    return [dict(design) for design in designs]


def _truths(truth: Any, design: dict[str, Any]) -> dict[str, float]:
    if truth is None:
        truth = design.get("tau")
    elif isinstance(truth, str):
        if truth not in design:
            raise DataError(f"truth={truth!r} is not a factor of the designs: {', '.join(design)}.")
        truth = design[truth]
    elif callable(truth):
        truth = truth(**{name: design[name] for name in accepted(truth, design)})
    return {} if truth is None else dict(truth) if isinstance(truth, Mapping) else {"estimate": float(truth)}


def _summarize(outcomes: list[Outcome], truths: dict[str, float]) -> Iterator[dict[str, Any]]:
    reasons = [outcome for outcome in outcomes if isinstance(outcome, str)]
    good = [outcome for outcome in outcomes if not isinstance(outcome, str)]
    failures = {"failures": len(reasons), "first_failure": reasons[0] if reasons else ""}
    if not good:
        yield {"quantity": "estimate", "replications": 0, **failures}
    for quantity in dict.fromkeys(name for outcome in good for name in outcome):
        values = np.array([outcome[quantity] for outcome in good if quantity in outcome])
        row = {"quantity": quantity, "replications": len(values), "mean": values.mean(), **failures}
        if len(values) > 1:
            row.update(sd=values.std(ddof=1), mean_error=values.std(ddof=1) / np.sqrt(len(values)))
        if quantity in truths:
            squares = (values - truths[quantity]) ** 2
            rmse = np.sqrt(squares.mean())
            rmse_error = squares.std() / (2 * rmse * np.sqrt(len(values))) if rmse else 0.0
            row.update(
                true_value=truths[quantity], bias=row["mean"] - truths[quantity], rmse=rmse, rmse_error=rmse_error
            )
        yield row


def _each_value(outcomes: list[Outcome], _: dict[str, float]) -> Iterator[dict[str, Any]]:
    for number, outcome in enumerate(outcomes):
        if isinstance(outcome, str):
            yield {"replication": number, "failure": outcome}
        else:
            yield from ({"replication": number, "quantity": q, "value": v, "failure": ""} for q, v in outcome.items())


def _labelled(task: tuple[int, int], recipe: Recipe, *arguments: Any) -> tuple[tuple[int, int], Any]:
    return task, recipe.run(*arguments)


def study(
    designs: Any,
    simulate: Callable[..., Any],
    methods: Mapping[str, Callable[..., Any]] | Callable[..., Any],
    n_replications: int = 1000,
    *,
    truth: Any = None,
    intervals: bool = False,
    level: float = 0.05,
    raw: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    n_jobs: int = -1,
    rng: Any = None,
) -> Any:
    """Run a Monte Carlo study, and return a tidy data frame.

    A replication's random numbers depend only on `rng`, the values in its design and its number. So the results are
    the same for any number of workers, and a short run repeats the first replications of a long one.

    Parameters
    ----------
    designs
        A dict of lists, for all their combinations; or a list of dicts, or a data frame, with one design each.
    simulate
        Returns one sample. It is called with `rng` and with the factors of the design that it names.
    methods
        Functions by name. Each is called with the sample, and with `rng` and any factors that it names. It returns a
        number, a dict of numbers, or a result of `kendall_tau`, `fit` or `gof`. An exception, a value that is not
        finite, and a fit that did not converge are counted as failures.
    truth
        The true value of the estimates: a number, the name of a factor, or a function of the factors, which may return
        a dict by quantity. The default is the factor ``"tau"``, if there is one.
    intervals
        Whether to record also the standard error of each tau, whether its interval covers the truth, and whether its
        test rejects.
    level
        The level of tests, and one minus that of intervals.
    raw
        If true, return each replication's values instead of their summary.
    checkpoint
        A folder in which to store the work as it is done. Running the same study again resumes from it.
    n_jobs
        The number of workers; -1 means all cores. To use a Dask cluster, open a client and run the study inside
        ``with joblib.parallel_config(backend="dask")``.

    Returns
    -------
    DataFrame
        One row for each design, method and quantity: `replications` that succeeded, `failures` and the
        `first_failure`; `mean` and `sd`; and where there is a `true_value`, `bias` and `rmse`. `mean_error` and
        `rmse_error` are Monte Carlo standard errors. The mean of `rejected` or `covered` is a rate.

    Examples
    --------
    >>> def simulate(tau, rng):
    ...     return cc.simulate.pairs(cc.Clayton.from_tau(tau), 100, censored=0.3, rng=rng)
    >>> methods = {"ipcw": cc.kendall_tau, "oakes": lambda data: cc.kendall_tau(data, "oakes")}
    >>> table = cc.study({"tau": [0.5]}, simulate, methods, 100, n_jobs=1)
    >>> table[["tau", "method", "failures", "mean"]].round(1)
       tau method  failures  mean
    0  0.5   ipcw         0   0.5
    1  0.5  oakes         0   0.3
    """
    import joblib
    import pandas as pd

    grid, count = _expand(designs), check_count("n_replications", n_replications)
    methods = {getattr(methods, "__name__", "method"): methods} if callable(methods) else methods
    if not isinstance(methods, Mapping) or not methods or not all(map(callable, methods.values())):
        raise DataError("methods must be a dict of functions by name, such as {'ipcw': cc.kendall_tau}.")
    if not callable(simulate) or not accepted(simulate, {"rng": None}):
        raise DataError("simulate must be a function with an argument rng, from which it takes all its random numbers.")
    check_level(level)
    recipe = Recipe(simulate, {str(name): method for name, method in methods.items()}, level, intervals, seed_from(rng))
    truths = [_truths(truth, design) for design in grid]

    stretch, store = min(100, -(-count // 10)), None
    if checkpoint is not None:
        settings = {"designs": grid, "methods": list(recipe.methods), "n_replications": count, "seed": recipe.seed}
        settings.update(level=level, intervals=truths if intervals else False)
        store = Checkpoint(checkpoint, settings, [simulate, *methods.values()], stretch)
        stretch = store.stretch
    starts = range(0, count, stretch)
    done: dict[Any, Any] = {task: store and store.load(*task) for task in itertools.product(range(len(grid)), starts)}
    pending = [
        joblib.delayed(_labelled)((d, s), recipe, grid[d], truths[d].get("estimate"), s, min(s + stretch, count))
        for (d, s), found in done.items()
        if found is None
    ]
    if pending:
        workers = joblib.Parallel(n_jobs=n_jobs, batch_size=1, return_as="generator_unordered")
        for task, replications in progress(workers(pending), "study", len(pending)):
            done[task] = replications
            if store:
                store.save(task[0], task[1], replications)

    rows = [
        {**design, "method": name, **row}
        for d, design in enumerate(grid)
        for name in recipe.methods
        for row in (_each_value if raw else _summarize)([r[name] for s in starts for r in done[d, s]], truths[d])
    ]
    factors = dict.fromkeys(name for design in grid for name in design)
    return pd.DataFrame(rows, columns=[*factors, *(_RAW_COLUMNS if raw else _COLUMNS)])
