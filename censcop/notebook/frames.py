"""Explorers without a kernel: one stored picture for each position of the sliders.

The book's Sphinx extension names a cache folder and a fingerprint of the package in two environment variables. It
later finds `FOLDER_MARK` in each page, and copies the frames there.
"""

from __future__ import annotations

import hashlib
import html
import itertools
import json
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .canvas import DPI

CACHE_VARIABLE = "CENSCOP_FRAME_CACHE"
FINGERPRINT_VARIABLE = "CENSCOP_FINGERPRINT"
FOLDER_MARK = "censcop-frames/"

_shown = itertools.count()


def building_site() -> bool:
    return CACHE_VARIABLE in os.environ


def _key(number: int) -> str:
    """Changes with anything that could change a frame: the package, and all code that the notebook has run."""
    from IPython import get_ipython

    shell = get_ipython()
    if shell is None:
        return os.urandom(8).hex()
    parts = [os.environ.get(FINGERPRINT_VARIABLE, ""), number, shell.history_manager.input_hist_raw]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]


def _store(image: Any, path: Path) -> None:
    # Keeping 31 levels of each colour shrinks the file. A palette would be smaller still, but it loses pale fills.
    small = image.point([round(level / 8.5) * 17 // 2 for level in range(256)] * 3)
    partial = path.with_suffix(".part")
    small.save(partial, "WEBP", lossless=True, method=1, quality=30)
    partial.replace(path)


def markup(render: Callable[..., Any], labels: Mapping[str, list[str]], start: Mapping[str, int], alt: str) -> str:
    """Draw whichever frames are not in the cache, and return HTML sliders that swap them."""
    from PIL import Image

    key = _key(next(_shown))
    folder = Path(os.environ[CACHE_VARIABLE]) / key
    folder.mkdir(parents=True, exist_ok=True)
    positions = [tuple(start.values()), *itertools.product(*(range(len(values)) for values in labels.values()))]
    paths = {position: folder / f"{'-'.join(map(str, position))}.webp" for position in positions}
    if not all(path.exists() for path in paths.values()):
        for position, path in paths.items():
            _store(render(dict(zip(labels, position))), path)

    first = paths[positions[0]]
    with Image.open(first) as image:
        width, height = (round(pixels * 100 / DPI) for pixels in image.size)
    sliders = "".join(
        f"<label><span>{name.replace('_', ' ')}</span>"
        f'<input type="range" name="{name}" min="0" max="{len(values) - 1}" value="{start[name]}" '
        f'data-labels="{html.escape(json.dumps(values))}" autocomplete="off">'
        f'<output style="width:{max(map(len, values)) + 1}ch">{html.escape(values[start[name]])}</output></label>'
        for name, values in labels.items()
    )
    return (
        f'<div class="explorer"><div class="explorer-sliders">{sliders}</div>'
        f'<img src="{FOLDER_MARK}{key}/{first.name}" width="{width}" height="{height}" alt="{html.escape(alt)}"></div>'
    )
