"""Build some pages alone, which is far quicker than the whole book. Links to other pages will not resolve.

Usage: python book/_tools/preview.py PAGE [PAGE ...]
"""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def preview(pages: list[Path], output: Path) -> None:
    names = [
        page.resolve().relative_to(ROOT).with_suffix("").as_posix()
        for page in pages
    ]
    output.mkdir(parents=True, exist_ok=True)
    toc = output / "toc.yml"
    chapters = "".join(f"\n  - file: {name}" for name in names[1:])
    toc.write_text(
        f"format: jb-book\nroot: {names[0]}\n"
        + (f"chapters:{chapters}\n" if chapters else "")
    )
    builder = Path(sys.executable).with_name("jupyter-book")
    subprocess.run(
        [
            builder,
            "build",
            ROOT,
            "--all",
            "-q",
            "--toc",
            toc,
            "--path-output",
            output,
        ],
        check=True,
    )
    for name in names:
        print((output / "_build" / "html" / f"{name}.html").as_uri())


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    preview(
        [Path(name) for name in sys.argv[1:]],
        ROOT / "_build" / "preview" / Path(sys.argv[1]).stem,
    )
