"""How long a live slider takes to redraw, for every explorer in the book."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import matplotlib
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from ipywidgets import Label, SelectionSlider

from censcop.notebook.explorer import Explorer

from .measure import Row, once

BOOK = Path(__file__).resolve().parents[1] / "book"
MOST_SECONDS = 0.3


def _explorers(notebook: Path) -> Iterator[Explorer]:
    """Run a notebook as far as its last explorer."""
    cells = [cell for cell in json.loads(notebook.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
    sources = ["".join(cell["source"]) for cell in cells]
    last = max((place for place, source in enumerate(sources) if "cc.explore(" in source), default=-1)
    shell = InteractiveShell.instance()
    shell.reset()
    for source in sources[: last + 1]:
        with capture_output():
            outcome = shell.run_cell(source)
        outcome.raise_error()
        if isinstance(outcome.result, Explorer):
            yield outcome.result


def _redraws(explorer: Explorer) -> Iterator[float]:
    """Take each slider through its values. It stays at its last, so the later ones are tried at that extreme."""
    parts = explorer.widget.children
    for slider in (part for part in parts if isinstance(part, SelectionSlider)):
        for place in range(len(slider.options)):
            if place != slider.value:
                yield once(partial(setattr, slider, "value", place)).seconds
                if problem := "".join(part.value for part in parts if isinstance(part, Label)):
                    raise RuntimeError(problem)


def measure(notebook: Path) -> Iterator[Row]:
    matplotlib.use("agg")
    for number, explorer in enumerate(_explorers(notebook), 1):
        seconds = list(_redraws(explorer))
        yield {
            "page": notebook.stem,
            "explorer": number,
            "moves": len(seconds),
            "median_seconds": median(seconds),
            "slowest_seconds": max(seconds),
            "met": max(seconds) < MOST_SECONDS,
        }


def run() -> Iterator[Row]:
    for notebook in sorted(BOOK.glob("*.ipynb")):
        yield from measure(notebook)
