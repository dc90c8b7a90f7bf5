"""A folder of JSON files from which a study resumes. The book's reference gives the format."""

from __future__ import annotations

import inspect
import json
import os
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import DataError
from .replications import describe, digest

FORMAT = 1


def code_of(function: Any) -> Any:
    """Enough of a user's function to notice an edit. Ours count by name, so that a checkpoint outlives a release."""
    if isinstance(function, partial):
        return [code_of(function.func), describe(function)]
    if not inspect.isfunction(function) or (function.__module__ or "").partition(".")[0] == "censcop":
        return describe(function)
    try:
        text: Any = "".join(inspect.getsource(function).split())
    except OSError:
        text = [function.__code__.co_names, [c for c in function.__code__.co_consts if not inspect.iscode(c)]]
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    return [text, function.__defaults__, [value for value in enclosed if isinstance(value, str | int | float | tuple)]]


def _write(path: Path, content: Any) -> None:
    """A file either has its name and all its content, or does not exist."""
    unfinished = path.with_name(f"{path.name}.{os.getpid()}.part")
    with unfinished.open("w", encoding="utf-8") as file:
        json.dump(content, file)
        file.flush()
        os.fsync(file.fileno())
    unfinished.replace(path)


class Checkpoint:
    def __init__(
        self, folder: str | os.PathLike[str], settings: dict[str, Any], functions: list[Any], stretch: int
    ) -> None:
        self.folder, manifest = Path(folder), Path(folder) / "study.json"
        identity = {**describe(settings), "code": digest([code_of(function) for function in functions])}
        if self.folder.is_file():
            raise DataError(f"{self.folder} is a file. A checkpoint is a folder.")
        self.folder.mkdir(parents=True, exist_ok=True)
        if not manifest.exists():
            if any(self.folder.glob("design-*.json")):
                raise DataError(f"{self.folder} holds results but no study.json to say whose. Use another folder.")
            _write(manifest, {"format": FORMAT, "stretch": stretch, **identity})
        try:
            found = json.loads(manifest.read_text(encoding="utf-8"))
            #: The number of replications in each file.
            version, self.stretch = found["format"], int(found["stretch"])
        except (ValueError, KeyError, TypeError):
            raise DataError(f"{manifest} is damaged, or is not a checkpoint of censcop. Use another folder.") from None
        if version != FORMAT:
            raise DataError(f"{manifest} has format {version}, and this censcop reads format {FORMAT}. Upgrade it.")
        if changed := [name for name, value in identity.items() if found.get(name, value) != value]:
            harmless = ' If the edit changes no result, delete "code" from its study.json.' * (changed == ["code"])
            raise DataError(
                f"The checkpoint in {self.folder} belongs to another study: it differs in {', '.join(changed)}. "
                f"Use another folder.{harmless}"
            )

    def _path(self, design: int, start: int) -> Path:
        return self.folder / f"design-{design}-from-{start}.json"

    def load(self, design: int, start: int) -> Any:
        """The stored replications, or None if they are still to be run."""
        try:
            return json.loads(self._path(design, start).read_text(encoding="utf-8"))
        except (FileNotFoundError, ValueError):
            return None

    def save(self, design: int, start: int, replications: Any) -> None:
        _write(self._path(design, start), replications)
