"""A Sphinx extension that numbers an exercise by its label: ex-4-2 is Exercise 4.2.

Sphinx would do so only if it numbered the chapters too, and their titles carry their own numbers for notebook readers.
"""

from __future__ import annotations

from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment


def renumber(app: Sphinx, env: BuildEnvironment) -> list[str]:
    for numbers in env.toc_fignumbers.values():
        for label in numbers.get("exercise", {}):
            numbers["exercise"][label] = tuple(map(int, label.split("-")[1:]))
    return []


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("env-get-updated", renumber, priority=900)
    return {"parallel_read_safe": True}
