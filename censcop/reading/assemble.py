"""`read`: which columns play which part, and the data that they make."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..data import Pairs, SemiCompeting, Truncated
from ..data.columns import numbers
from ..errors import DataError, check_choice, did_you_mean, listing, name_rows, numbering
from ..numerics import Array
from .cells import Cells, code_of, text_of
from .tables import load


class Layout(NamedTuple):
    #: The argument for each time, and for its event flag if it can be censored.
    times: dict[str, str | None]
    others: tuple[str, ...] = ()

    @property
    def arguments(self) -> list[str]:
        return [*self.others, *self.times, *filter(None, self.times.values())]


LAYOUTS = {
    "pairs": Layout({"x": "x_event", "y": "y_event"}),
    "pairs, two rows a subject": Layout({"time": "event"}, ("id", "by")),
    "truncated": Layout({"entry": None, "exit": "event"}),
    "semi-competing": Layout({"nonterminal": "nonterminal_event", "terminal": "terminal_event"}),
}
_PAIR_SETTINGS = ("censoring", "side", "offset")


class Variable(NamedTuple):
    label: str
    time: Array
    #: None if nothing says which values are censored.
    event: Array | None
    side: str | None

    def take(self, rows: Array, label: str | None = None) -> Variable:
        return Variable(
            label or self.label, self.time[rows], None if self.event is None else self.event[rows], self.side
        )


def _choose_layout(given: Mapping[str, Any]) -> str:
    known = {name for layout in LAYOUTS.values() for name in layout.arguments} | set(_PAIR_SETTINGS)
    if unknown := [name for name in given if name not in known]:
        raise DataError(f"read has no argument {unknown[0]!r}.{did_you_mean(unknown[0], known)}")
    for kind, layout in LAYOUTS.items():
        allowed = {*layout.arguments, *(_PAIR_SETTINGS if kind.startswith("pairs") else ())}
        if {*layout.times, *layout.others[:1]} <= set(given) <= allowed:
            return kind
    raise DataError(
        f"The columns given ({', '.join(given) or 'none'}) do not make one kind of data. Name x and y; or id and time, "
        "for two rows a subject; or entry and exit; or nonterminal and terminal. Then add their event flags."
    )


def _column_names(value: Any) -> list[str]:
    names = list(value) if isinstance(value, tuple | list) else [value]
    if len(names) > 2 or not all(isinstance(name, str | int) for name in names):
        raise DataError("Each argument of read names a column, or a time's start and end. For arrays, use cc.Pairs.")
    return [str(name) for name in names]


def _variable(cells: Cells, dates: dict[str, Array], names: list[str], flag: str | None, event_value: Any) -> Variable:
    if len(names) == 2:
        label, time, marks = f"{names[0]} to {names[1]}", dates[names[1]] - dates[names[0]], np.zeros(1)
        if (early := time < 0).any():
            raise DataError(
                f"{names[1]!r} comes before {names[0]!r} in {name_rows(early)}. Check those dates and their years."
            )
    else:
        label, (time, marks) = names[0], cells.numbers(names[0])
    numbers(repr(label), np.nan_to_num(time, posinf=np.inf, neginf=-np.inf))  # refuses infinities, by their line
    if marks.min() < 0 < marks.max():
        raise DataError(
            f"Column {label!r} is censored on the left in {name_rows(marks < 0)} and on the right elsewhere. "
            "Only one side can be handled."
        )
    side = None if not marks.any() else "right" if marks.max() > 0 else "left"
    if flag is None:
        return Variable(label, time, (marks == 0).astype(float) if side else None, side)
    event = cells.flags(flag, event_value)
    if (against := (marks != 0) & (event == 1)).any():
        raise DataError(
            f"{label!r} is marked as censored in {name_rows(against)}, where {flag!r} says observed. Correct one."
        )
    return Variable(label, time, event, side)


def _subjects(cells: Cells, identifier: str, by: str | None) -> tuple[Array, Array]:
    """Each row's subject as a number, and its value of `by` as a rank. NaN where they are missing."""
    columns, known = cells.table.columns, {"": np.nan}
    labels = [
        code_of(cell) if not isinstance(cell, str) else cell.strip() * bool(text_of(cell))
        for cell in columns[identifier]
    ]
    subject = np.array([known.setdefault(label, len(known)) for label in labels])
    if by is None:
        return subject, np.arange(len(subject), dtype=float)
    try:
        return subject, cells.days([by])[0]
    except DataError as error:
        if "dayfirst=" in str(error):
            raise
    texts = np.array([text_of(cell) for cell in columns[by]])
    return subject, np.where(texts == "", np.nan, np.unique(texts, return_inverse=True)[1])


def _pair_rows(cells: Cells, identifier: str, subject: Array, order: Array, keep: Array) -> Array:
    rows = defaultdict(list)
    for row in np.flatnonzero(keep).tolist():
        rows[subject[row]].append(row)
    shown = cells.table.columns[identifier]
    if odd := [f"{str(shown[own[0]]).strip()} has {len(own)}" for own in rows.values() if len(own) != 2]:
        raise DataError(f"Each subject needs exactly two rows, but in column {identifier!r}, subject {listing(odd)}.")
    pairs = np.array(list(rows.values()))
    if (same := order[pairs[:, 0]] == order[pairs[:, 1]]).any():
        who = listing(str(shown[row]).strip() for row in pairs[same, 0])
        raise DataError(f"by must tell a subject's two rows apart, but it is the same in both for subject {who}.")
    return np.take_along_axis(pairs, np.argsort(order[pairs], axis=1), axis=1).T


def _build(kind: str, first: Variable, second: Variable, settings: dict[str, Any]) -> Any:
    names = first.label, second.label
    if kind.startswith("pairs"):
        asked = settings.pop("side", None)
        asked = list(asked) if isinstance(asked, tuple | list) else [asked] * 2
        for variable, side in zip((first, second), asked):
            if None not in (side, variable.side) and side != variable.side:
                raise DataError(
                    f"The marks in {variable.label!r} show censoring on the {variable.side}, but side says {side}."
                )
        sides = [variable.side or side or "right" for variable, side in zip((first, second), asked)]
        side = sides[0] if sides[0] == sides[1] else (sides[0], sides[1])
        return Pairs(first.time, second.time, first.event, second.event, side=side, names=names, **settings)
    if "left" in (first.side, second.side) or (kind == "truncated" and first.side):
        raise DataError(f"The censoring marks in these columns have no meaning for {kind} data. Use x and y for pairs.")
    if kind == "truncated":
        return Truncated(first.time, second.time, second.event, names=names)
    if first.event is None or second.event is None:
        raise DataError("Semi-competing data need nonterminal_event and terminal_event, or censored times marked 123+.")
    return SemiCompeting(first.time, second.time, first.event, second.event, names=names)


def read(
    source: Any,
    *,
    event_value: Any = None,
    missing: str = "refuse",
    decimal: str | None = None,
    dayfirst: bool | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    **columns: Any,
) -> Any:
    """Read data from a CSV, TSV or xlsx file, or from a pandas or Polars data frame.

    The encoding, the delimiter, the header row and the way numbers are written are found from the file. Where it is
    ambiguous, the error asks, and one of the arguments below answers. Files are limited to 300 MB; frames are not.

    Parameters
    ----------
    **columns
        Each names a column, in any case and spacing. The keywords decide the kind of data:

        * ``x, y, x_event, y_event`` give `Pairs`, and `censoring`, `side` and `offset` (a column or a number) pass on;
        * ``id, by, time, event`` give `Pairs` from two rows a subject. The row with the smaller `by` is x, or without
          `by`, the first;
        * ``entry, exit, event`` give `Truncated`;
        * ``nonterminal, terminal, nonterminal_event, terminal_event`` give `SemiCompeting`.

        A time may be a pair of date columns, ``("start", "end")``, which gives days. In place of a flag, ``123+`` and
        ``>123`` mark a value as right-censored, and ``<0.25`` as left-censored. A flag may be 0/1, true/false, yes/no,
        dead/alive or event/censored.
    event_value
        The value, or list of values, that means "observed"; or a dict of them by flag, such as ``{"x_event": 2}``. It
        is needed for any other coding, and for a column with a name like "censored".
    missing
        ``"drop"`` leaves out subjects with a missing value, and says how many in a warning and in the summary.
    decimal, dayfirst, sheet, encoding
        The decimal mark, the order of numeric dates, the sheet of a workbook and the encoding of a text file.

    Examples
    --------
    >>> table = {"Left eye": ["12", "30+", "7,5"], "Right eye": [15, 22, 9], "status": [2, 1, 2]}
    >>> cc.read(table, x="left eye", y="right eye", y_event="status", event_value=2).to_frame()
          x     y  x_event  y_event
    0  12.0  15.0        1        1
    1  30.0  22.0        0        0
    2   7.5   9.0        1        1
    """
    given = {name: value for name, value in columns.items() if value is not None}
    kind = _choose_layout(given)
    layout, settings = LAYOUTS[kind], {name: given.pop(name) for name in _PAIR_SETTINGS if name in given}
    check_choice("missing", missing, ("refuse", "drop"))
    check_choice("decimal", decimal or ".", (".", ","))
    if isinstance(settings.get("offset"), str):
        given["offset"] = settings.pop("offset")
    names = {argument: _column_names(value) for argument, value in given.items()}
    one = {argument: own[0] for argument, own in names.items()}
    table = load(source, list(dict.fromkeys(name for own in names.values() for name in own)), sheet, encoding)
    if not len(table.numbers):
        raise DataError("The table has no rows.")
    cells, notes = Cells(table, decimal, dayfirst), list(table.notes)

    def meaning(flag: str | None) -> Any:
        return (
            event_value.get(flag, event_value.get(one.get(flag or "")))
            if isinstance(event_value, Mapping)
            else event_value
        )

    with numbering(table.unit, table.numbers):
        dated = [name for time in layout.times if len(names[time]) == 2 for name in names[time]]
        dates = dict(zip(dated, cells.days(dated))) if dated else {}
        variables = [_variable(cells, dates, names[t], one.get(f or ""), meaning(f)) for t, f in layout.times.items()]
        for flag, variable in zip(layout.times.values(), variables):
            unasked = flag in one and meaning(flag) is None and variable.event is not None
            if cells.saw_one_two and unasked and not np.any(variable.event == 0):
                raise DataError(
                    f"Column {one[str(flag)]!r} is all 1, and the other flag is coded 1/2, where 1 can mean censored. "
                    "If it means observed here, leave this flag out."
                )
        found = {v.label: v.time for v in variables}
        found |= {one[f]: v.event for f, v in zip(layout.times.values(), variables) if f in one and v.event is not None}
        if "offset" in one:
            found[one["offset"]] = cells.numbers(one["offset"])[0]
        if "id" in one:
            subject, order = _subjects(cells, one["id"], one.get("by"))
            found |= {one["id"]: subject, **({one["by"]: order} if "by" in one else {})}
        gaps = {name: np.isnan(values) for name, values in found.items() if np.isnan(values).any()}
        keep = ~np.any([np.zeros(len(table.numbers), dtype=bool), *gaps.values()], axis=0)
        where = "; ".join(f"{name!r} in {name_rows(gap)}" for name, gap in gaps.items())
        if gaps and missing == "refuse":
            raise DataError(
                f"Values are missing: {where}. Fill them in, or leave those subjects out with missing='drop'."
            )

    if "id" in one:
        keep &= ~np.isin(subject, subject[~keep])
    if not keep.any():
        raise DataError(f"No subject is left, because values are missing: {where}.")
    if gaps:
        notes.append(f"{(~keep).sum():,} of {len(keep):,} rows were dropped for missing values: {where}.")
    for note in notes:
        warnings.warn(note, stacklevel=2)
    if "id" in one:
        rows = _pair_rows(cells, one["id"], subject, order, keep)
        levels = [{code_of(table.columns[one["by"]][row]) for row in own} if "by" in one else set() for own in rows]
        labels = [
            f"{one['by']} = {min(own)}" if len(own) == 1 else word for own, word in zip(levels, ("first", "second"))
        ]
        first, second = (variables[0].take(own, f"{variables[0].label} ({label})") for own, label in zip(rows, labels))
    else:
        rows = np.flatnonzero(keep)[None]
        first, second = (variable.take(rows[0]) for variable in variables)
    if "offset" in one:
        settings["offset"] = found[one["offset"]][rows[-1]]
    with numbering(table.unit, table.numbers[rows[0]]):
        data = _build(kind, first, second, settings)
    data._store(_remarks=(*notes, *cells.notes))
    return data
