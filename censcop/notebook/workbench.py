"""A panel of menus that runs an analysis, and shows the lines of Python that reproduce it."""

from __future__ import annotations

import html
import warnings
from collections.abc import Callable
from typing import Any

from ..copulas import FAMILIES, Archimedean
from ..data import Pairs
from ..errors import DataError
from ..models import fit
from ..reading import read
from ..reading.assemble import LAYOUTS
from ..reading.tables import load
from ..results import as_literal_html
from ..survival import nonparametric_copula
from ..tau import kendall_tau
from ..tau.estimators import ESTIMATORS
from .canvas import picture

_NONE = "(none)"
_RESAMPLES = 200
_SMOOTHING_ROWS = 100_000


def _call(function: Callable[..., Any], first: str, *arguments: Any, **options: Any) -> str:
    parts = [first, *map(repr, arguments), *(f"{name}={value!r}" for name, value in options.items())]
    return f"cc.{function.__name__}({', '.join(parts)})"


class Workbench:
    """What `workbench` returns. `code` holds the lines for what it shows; `data`, `tau` and `model` the results."""

    def __init__(self, source: Any, name: str) -> None:
        import ipywidgets as w

        def labelled(widget: Any, description: str, **settings: Any) -> Any:
            control = widget(description=description, style={"description_width": "9.5em"}, **settings)
            control.observe(self._changed, "value")
            return control

        self._busy, self._source, self._name = True, source, name
        self._known: dict[tuple[str, str], Any] = {}
        self._steps: list[str] = []
        self._problems: list[str] = []
        self.code = ""
        self.data: Any = None
        self.tau: Any = None
        self.model: Any = None
        arguments = dict.fromkeys(argument for layout in LAYOUTS.values() for argument in layout.arguments)
        self.upload = w.FileUpload(accept=".csv,.tsv,.txt,.xlsx", description="Upload a file")
        self.upload.observe(self._uploaded, "value")
        self.kind = labelled(w.Dropdown, "kind of data", options=list(LAYOUTS))
        self.columns = {name: labelled(w.Dropdown, name, options=[_NONE]) for name in arguments}
        self.event_value = labelled(w.Text, "event_value", placeholder="only if asked", continuous_update=False)
        self.decimal = labelled(w.Dropdown, "decimal", options=[("from the file", None), (".", "."), (",", ",")])
        self.missing = labelled(w.Dropdown, "missing", options=["refuse", "drop"])
        self.estimator = labelled(w.Dropdown, "estimator", options=list(ESTIMATORS))
        self.family = labelled(w.Dropdown, "family", options=list(FAMILIES), value="frank")
        self.bandwidth = labelled(
            w.FloatSlider, "bandwidth", value=0.4, min=0.1, max=1.0, step=0.05, continuous_update=False
        )
        self.message, self.summary, self.lines = w.HTML(), w.HTML(), w.HTML()
        self.picture = w.Image(format="png", layout={"max_width": "100%"})
        groups = [self.upload, self.kind], self.columns.values(), [self.event_value, self.decimal, self.missing]
        rows = [
            w.Box(list(group), layout={"flex_flow": "row wrap"})
            for group in (*groups, [self.estimator, self.family, self.bandwidth])
        ]
        self.widget = w.VBox([*rows, self.message, self.picture, self.summary, self.lines])
        self._refresh(new_source=True)

    def __repr__(self) -> str:
        return "Workbench()"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {**self.widget._repr_mimebundle_(), "text/plain": repr(self)}

    def _uploaded(self, _: Any) -> None:
        if self.upload.value:
            file = self.upload.value[-1]
            self._source, self._name, self._known = bytes(file["content"]), repr(file["name"]), {}
            self._refresh(new_source=True)

    def _changed(self, _: Any) -> None:
        if not self._busy:
            self._refresh()

    def _offer_columns(self) -> None:
        header = [] if self._source is None else [name for name in load(self._source, []).header if name]
        for argument, control in self.columns.items():
            control.options = [_NONE, *dict.fromkeys(header)]
            control.value = argument if argument in header else _NONE

    def _offer_choices(self) -> None:
        pairs = self.kind.value.startswith("pairs")
        shown = {control: name in LAYOUTS[self.kind.value].arguments for name, control in self.columns.items()}
        for control, visible in {**shown, self.estimator: pairs, self.bandwidth: pairs}.items():
            control.layout.display = None if visible else "none"
        families, chosen = (
            [n for n, kind in FAMILIES.items() if pairs or issubclass(kind, Archimedean)],
            self.family.value,
        )
        self.family.options = families
        self.family.value = chosen if chosen in families else "frank"

    def _refresh(self, new_source: bool = False) -> None:
        self._busy, self._steps, self._problems = True, [], []
        self.data = self.tau = self.model = None
        image = b""
        try:
            self._offer_choices()
            if new_source:
                self._offer_columns()
            image = self._analyse()
        except Exception as error:  # nobody sees the log to which a widget's exception would go
            self._problems.append(str(error))
        self.code = "\n".join(["import censcop as cc", *self._steps]) if self._steps else ""
        self.picture.value, self.picture.layout.display = image, None if image else "none"
        self.message.value = as_literal_html(
            "".join(f"<p role='alert'><b>{html.escape(p)}</b></p>" for p in dict.fromkeys(self._problems))
        )
        self.summary.value = "".join(
            result._repr_html_() for result in (self.data, self.tau, self.model) if result is not None
        )
        self.lines.value = as_literal_html(
            f"<pre style='white-space:pre-wrap;line-height:1.4'>{html.escape(self.code)}</pre>"
        )
        self._busy = False

    def _run(self, name: str, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Call the function and record the call, so that the lines shown cannot differ from what was done."""
        first, label = (self._source, self._name) if function is read else (self.data, "data")
        line = f"{name} = {_call(function, label, *arguments, **options)}"
        key = (self._steps[0] if self._steps else "", line)
        try:
            if key not in self._known:
                with warnings.catch_warnings(action="ignore", category=UserWarning):  # the summary says the same
                    self._known[key] = function(first, *arguments, **options)
        except DataError as error:
            self._problems.append(str(error))
            return None
        self._steps.append(line)
        return self._known[key]

    def _reading(self) -> dict[str, Any]:
        layout = LAYOUTS[self.kind.value]
        chosen = {name: self.columns[name].value for name in layout.arguments if self.columns[name].value != _NONE}
        if self._source is None:
            raise DataError("Upload a CSV or xlsx file to begin.")
        if needed := [name for name in (*layout.others[:1], *layout.times) if name not in chosen]:
            raise DataError(f"Choose the column for {' and for '.join(needed)}.")
        answers = {"event_value": self.event_value.value.strip(), "decimal": self.decimal.value}
        return {
            **chosen,
            **{k: v for k, v in answers.items() if v},
            **({"missing": "drop"} if self.missing.value == "drop" else {}),
        }

    def _tau_options(self, data: Pairs) -> dict[str, Any]:
        estimator, options = ESTIMATORS[self.estimator.value], {"method": self.estimator.value}
        if estimator.uncertainty == "bootstrap":
            options["n_resamples"] = _RESAMPLES
        if "bandwidth" in estimator.options:
            # The slider is a standard deviation, and the triweight kernel's half-width is three of them.
            covariate = data.x if data.x_event.all() else data.y
            options["bandwidth"] = float(f"{3 * self.bandwidth.value * covariate.std():.3g}")
        return options

    def _analyse(self) -> bytes:
        self.data = data = self._run("data", read, **self._reading())
        if data is None:
            return b""
        self.tau = self._run("tau", kendall_tau, **(self._tau_options(data) if isinstance(data, Pairs) else {}))
        no_density = isinstance(data, Pairs) and not FAMILIES[self.family.value].has_density
        self.model = self._run("model", fit, self.family.value, *["itau"] * no_density)
        shown: dict[str, Any] = {"data": data, "model": self.model}
        if isinstance(data, Pairs) and len(data) <= _SMOOTHING_ROWS:
            options = {"bandwidth": round(self.bandwidth.value, 2), "orientation": "distribution"}
            shown["smooth"] = self._run("smooth", nonparametric_copula, "transformed", **options)
        shown = {name: result for name, result in shown.items() if result is not None}
        self._steps += [f"{name}.plot()" for name in shown]
        titles = {"data": "the data", "model": f"the {self.family.value} model", "smooth": "density, with no model"}

        def draw(ax: Any) -> None:
            for own, (name, result) in zip(ax if len(shown) > 1 else [ax], shown.items()):
                result.plot(own).set_title(titles[name])

        return picture(draw, len(shown), (3.6 * len(shown), 3.5))


def workbench(source: Any = None, name: str | None = None) -> Workbench:
    """Open a panel in Jupyter for choosing columns, an estimator, a family and a bandwidth.

    `source` is what `read` takes, or None to upload a file. `name` is what the reproducing lines call a data frame.
    After ``%load_ext censcop``, the line ``%censcop frame`` does the same.

    >>> panel = cc.workbench(cc.datasets.kidney().to_frame(), "kidney")
    >>> print(panel.code.splitlines()[1])
    data = cc.read(kidney, x='x', y='y', x_event='x_event', y_event='y_event')
    """
    is_path = isinstance(source, str) or hasattr(source, "__fspath__")
    return Workbench(source, repr(str(source)) if is_path else name or "frame")


def load_ipython_extension(shell: Any) -> None:
    """What ``%load_ext censcop`` calls. It adds the ``%censcop`` magic, which opens the `workbench`.

    >>> from IPython.core.interactiveshell import InteractiveShell
    >>> shell = InteractiveShell()
    >>> cc.load_ipython_extension(shell)
    >>> shell.find_line_magic("censcop") is not None
    True
    """

    def censcop(line: str) -> Workbench:
        """Open the censcop workbench: `%censcop frame`, `%censcop "file.csv"`, or `%censcop` alone to upload a file."""
        from IPython.core.error import UsageError

        try:
            source = shell.ev(line) if line.strip() else None
        except (NameError, SyntaxError):
            raise UsageError(f"{line.strip()!r} is not a variable. Name a data frame, or a file in quotes.") from None
        return workbench(source, line.strip())

    shell.register_magic_function(censcop)
