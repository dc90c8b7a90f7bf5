"""The stopwatch and the memory gauge."""

from __future__ import annotations

import tracemalloc
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

Work = Callable[[], Any]
Row = dict[str, Any]

_MOST_RUNS = 25


class Timing(NamedTuple):
    seconds: float
    answer: Any


def once(work: Work) -> Timing:
    start = perf_counter()
    answer = work()
    return Timing(perf_counter() - start, answer)


def timed(work: Work, least_runs: int = 3, patience: float = 1.5) -> Timing:
    """The median of several runs: more of them, for up to `patience` seconds, if they are quick."""
    first = once(work)
    runs = [first.seconds]
    while len(runs) < least_runs or (sum(runs) < patience and len(runs) < _MOST_RUNS):
        runs.append(once(work).seconds)
    return Timing(median(runs), first.answer)


def in_turn(ours: Work, theirs: Work, least_rounds: int, patience: float = 4) -> tuple[Timing, Timing]:
    """The median times of two pieces of work. They take turns, so that a slow spell of the machine falls on both."""
    start, rounds = perf_counter(), []
    while len(rounds) < least_rounds or (perf_counter() - start < patience and len(rounds) < _MOST_RUNS):
        rounds.append([timed(work, 1, patience=0.1) for work in (ours, theirs)])
    first, second = (Timing(median(turn.seconds for turn in turns), turns[0].answer) for turns in zip(*rounds))
    return first, second


def peak_megabytes(work: Work) -> float:
    """The most that Python and NumPy hold at once, beyond what they held before. Tracing is slow, so it runs apart."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
