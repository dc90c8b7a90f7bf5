"""A Sphinx extension for the ways of running a page: Binder once the repository has an address, and never Thebe."""

from __future__ import annotations

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def add_repository_buttons(app: Sphinx, config: Config) -> None:
    """The theme fails if it is given a Binder with no repository to launch."""
    theme = config.html_theme_options
    if theme["repository_url"]:
        theme["use_repository_button"] = True
        theme["launch_buttons"]["binderhub_url"] = "https://mybinder.org"


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Jupyter Book adds Thebe's scripts twice, which is an error on every page, and this book does not use them."""
    scripts = context.get("script_files", [])
    scripts[:] = [
        s
        for s in scripts
        if "thebe" not in f"{s.filename}{s.attributes.get('body', '')}".lower()
    ]


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", add_repository_buttons)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True}
