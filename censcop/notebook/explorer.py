"""A figure with sliders: ipywidgets under a kernel, and stored frames on the static site."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

from ..errors import DataError
from . import frames
from .canvas import DPI, Canvas, as_png


def _label(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


class Explorer:
    """What `explore` returns. It shows itself when it is the last value of a notebook cell."""

    def __init__(self, canvas: Canvas, sliders: dict[str, list[Any]], start: dict[str, int], alt: str) -> None:
        self._canvas, self._sliders, self._start, self._alt = canvas, sliders, start, alt
        self._labels = {name: [_label(value) for value in values] for name, values in sliders.items()}

    def __repr__(self) -> str:
        return f"Explorer({', '.join(self._sliders)})"

    def _render(self, position: Mapping[str, int]) -> Any:
        return self._canvas.render({name: self._sliders[name][place] for name, place in position.items()})

    @cached_property
    def widget(self) -> Any:
        """The ipywidgets box that holds the sliders and the picture."""
        import ipywidgets

        controls = {
            name: ipywidgets.SelectionSlider(
                options=[(label, place) for place, label in enumerate(labels)],
                value=self._start[name],
                description=name.replace("_", " "),
                continuous_update=False,
            )
            for name, labels in self._labels.items()
        }
        picture = ipywidgets.Image(format="png")
        problem = ipywidgets.Label()

        def show() -> None:
            image = self._render({name: control.value for name, control in controls.items()})
            picture.layout.max_width = f"min(100%, {round(image.width * 100 / DPI)}px)"
            picture.value, problem.value = as_png(image), ""

        def redraw(_: Any) -> None:
            # An exception in a widget's callback goes to a log that nobody sees.
            try:
                show()
            except Exception as error:
                problem.value = f"This setting could not be drawn: {error}"

        show()
        for control in controls.values():
            control.observe(redraw, "value")
        return ipywidgets.VBox([*controls.values(), problem, picture])

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if frames.building_site():
            return {
                "text/plain": repr(self),
                "text/html": frames.markup(self._render, self._labels, self._start, self._alt),
            }
        return {**self.widget._repr_mimebundle_(), "text/plain": repr(self)}


def explore(
    draw: Callable[..., Any],
    *,
    panels: int | tuple[int, int] = 1,
    size: tuple[float, float] | None = None,
    alt: str | None = None,
    **sliders: Iterable[Any],
) -> Explorer:
    """Put sliders on a figure.

    Each keyword names a slider and lists its values, and `draw` is called with one value of each. A slider starts at
    the default of that argument of `draw`, or else in the middle. Fix the seed and the axis limits inside `draw`, so
    that the reader sees the effect and not the noise.

    Parameters
    ----------
    draw
        If it has an argument `ax`, it is given axes to draw on, which is the fast way: they are wiped and used again,
        so it must not add axes or colour bars. Otherwise it makes its own figure.
    panels, size
        The number of axes in `ax` (or their rows and columns), and the figure's width and height in inches.
    alt
        A description for readers who cannot see the figure. The default is the docstring of `draw`.

    Examples
    --------
    >>> def draw(ax, tau, censoring=0.2):
    ...     cc.simulate.pairs(cc.Frank.from_tau(tau), 200, censoring, rng=1).plot(ax)
    ...     ax.set(xlim=(0, 5), ylim=(0, 5))
    >>> cc.explore(draw, tau=[-0.5, 0, 0.5], censoring=[0, 0.2, 0.4])
    Explorer(tau, censoring)
    """
    if not sliders:
        raise DataError("explore needs at least one slider, such as tau=[0.2, 0.5, 0.8].")
    arguments, grid, start = inspect.signature(draw).parameters, {}, {}
    takes_any = any(argument.kind is argument.VAR_KEYWORD for argument in arguments.values())
    for name, given in sliders.items():
        if name not in arguments and not takes_any:
            raise DataError(f"The slider {name!r} is not an argument of draw. Add it, or remove the slider.")
        values = grid[name] = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else []
        if not values:
            raise DataError(f"The slider {name!r} needs a list of values; got {given!r}.")
        default = arguments[name].default if name in arguments else inspect.Parameter.empty
        start[name] = values.index(default) if default in values else len(values) // 2
    description = alt or " ".join((draw.__doc__ or f"A figure that changes with {', '.join(grid)}.").split())
    return Explorer(Canvas(draw, panels, size), grid, start, description)
