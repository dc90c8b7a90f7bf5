"""What the cells of a column mean: numbers, censoring marks, dates and event flags. Nothing ambiguous is guessed."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..errors import DataError, listing, name_rows
from ..numerics import Array
from .tables import Table, plain

_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "nat",
    "<na>",
    "null",
    "none",
    "missing",
    ".",
    "-",
    "--",
    "?",
    "#n/a",
    "\\n",
}
_MARKED = re.compile(
    r"(?P<mark>[<>]=?|[≤≥])? ?(?P<sign>[-+])? ?[$€£]? ?(?P<number>[\d.,][\d.,' ’]*?(e[-+]?\d+)?) ?[$€£]? ?(?P<plus>\+)?"
)
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.\-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)")
_EPOCH = datetime.datetime(1970, 1, 1)

# Answers whose meaning depends on the question in the column's name, and words that carry their own.
_ANSWERS = {"1": 1, "true": 1, "t": 1, "yes": 1, "y": 1, "0": 0, "false": 0, "f": 0, "no": 0, "n": 0}
_ANSWERS |= {"wahr": 1, "vrai": 1, "ja": 1, "oui": 1, "falsch": 0, "faux": 0, "nein": 0, "non": 0}
_WORDS = dict.fromkeys(["dead", "died", "death", "deceased", "event", "observed", "uncensored"], 1)
_WORDS |= dict.fromkeys(["alive", "living", "censored", "censor", "no event"], 0)
_ASKS_THE_OPPOSITE = re.compile(r"(?<!un)(?<!li)cens(?!us)|alive|surviv(ed|or)|capped|non.?detect|below")


def text_of(cell: Any) -> str:
    """Empty for a missing value."""
    text = plain(cell).replace("\u2212", "-").replace("\u2013", "-").removeprefix("=").strip("'\"")
    return "" if text in _MISSING else text


def _pattern(decimal: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), "[" + ("." if decimal == "," else ",") + " '’]"
    return re.compile(rf"(\d*|[1-9]\d{{0,2}}({group}\d{{2,3}})*{group}\d{{3}})({point}\d*)?(e[-+]?\d+)?")


_PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}


def _decimals_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks for which there is proof: some number makes sense with that one only."""
    numbers = (match["number"] for match in map(_MARKED.fullmatch, texts) if match)
    readings = ([decimal for decimal in ".," if _PATTERNS[decimal].fullmatch(number)] for number in numbers)
    return {possible[0] for possible in readings if len(possible) == 1}


class Cells:
    def __init__(self, table: Table, decimal: str | None, dayfirst: bool | None) -> None:
        self.table, self.decimal, self.dayfirst = table, decimal, dayfirst
        #: What was assumed in reading, for the summary; and whether some flag was coded 1/2.
        self.notes: list[str] = []
        self.saw_one_two = False
        self._elsewhere = _decimals_shown(text_of(cell) for cell in table.sample if isinstance(cell, str))

    def _refuse(self, name: str, bad: Array, what: str, remedy: str) -> DataError:
        found = listing(dict.fromkeys(repr(self.table.columns[name][row]) for row in np.flatnonzero(bad)[:50]))
        return DataError(f"Column {name!r} {what} in {name_rows(bad)}: {found}. {remedy}")

    def _decimal_for(self, name: str, texts: list[str]) -> str:
        shown = _decimals_shown(texts) or self._elsewhere
        if self.decimal or len(shown) == 1:
            return self.decimal or min(shown)
        unclear = [text for text in texts if _MARKED.fullmatch(text) and re.search("[.,]", text)]
        only_points = not any("," in text for text in unclear)
        if not unclear or (only_points and self.table.delimiter != ";") or (self.table.delimiter == "," and not shown):
            return "."
        example = next(text for text in unclear if only_points or "," in text)
        raise DataError(
            f"In column {name!r}, does {example!r} have a decimal mark or a thousands separator? "
            "Say which mark is decimal, with decimal='.' or decimal=','."
        )

    def numbers(self, name: str) -> tuple[Array, Array]:
        """The values, NaN where missing; and each one's mark: 1 for right-censored, -1 for left-censored, else 0."""
        cells, (values, marks) = self.table.columns[name], np.zeros((2, len(self.table.numbers)))
        if isinstance(cells, np.ndarray) or (
            self.table.delimiter in (",", "\t") and "," not in (self.decimal or self._elsewhere)
        ):
            with suppress(ValueError, TypeError):
                return np.array(cells, dtype=float), marks
        is_number = [isinstance(cell, int | float | np.number) for cell in cells]
        texts = ["" if known else text_of(cell) for cell, known in zip(cells, is_number)]
        decimal, bad = self._decimal_for(name, texts), np.zeros(len(cells), dtype=bool)
        for row, (cell, text) in enumerate(zip(cells, texts)):
            match = _MARKED.fullmatch(text)
            if isinstance(cell, datetime.timedelta):
                values[row] = cell.total_seconds() / 86400
            elif not text:
                values[row] = cell if is_number[row] else np.nan
            elif match and _PATTERNS[decimal].fullmatch(match["number"]) and re.match(r"[.,]?\d", match["number"]):
                digits = re.sub(f"[^\\de+\\-{decimal}]", "", match["number"]).replace(",", ".")
                values[row] = float((match["sign"] or "") + digits)
                marks[row] = -1 if (match["mark"] or " ")[0] in "<≤" else bool(match["mark"] or match["plus"])
                bad[row] = marks[row] < 0 and bool(match["plus"])
            else:
                bad[row] = True
        if bad.any():
            remedy = "Correct these cells. If they are dates, give a start and an end column, as in ('start', 'end')."
            raise self._refuse(name, bad, "is not a number", remedy)
        return values, marks

    def _day_comes_first(self, texts: list[str]) -> bool:
        found = [match for match in map(_NUMERIC_DATE.match, texts) if match]
        day_first, month_first = (any(int(match[place]) > 12 for match in found) for place in (1, 3))
        unclear = [match[0] for match in found if int(match[1]) != int(match[3])]
        if self.dayfirst is not None or day_first != month_first or not unclear:
            return day_first if self.dayfirst is None else self.dayfirst
        problem = (
            "Some dates have the day first and others the month. Correct them, or"
            if day_first
            else f"Does {unclear[0]!r} have the day or the month first?"
        )
        raise DataError(f"{problem} {'say' if day_first else 'Say'} which, with dayfirst=True or dayfirst=False.")

    def days(self, names: Sequence[str]) -> list[Array]:
        """Columns of dates, as numbers of days. They are read together, since one may show how to read another."""
        from dateutil import parser

        texts = [[text_of(cell) for cell in self.table.columns[name]] for name in names]
        is_date = re.compile(
            r"\d+[-/.] ?\d+[-/.] ?\d+|.*\d.*[a-z]{3}.*\d|[a-z]{3}.*\d\D+\d|(19|20)\d\d[01]\d[0-3]\d(\.0)?$"
        )
        dated = [any(map(is_date.match, column)) for column in texts]
        if not any(dated):
            return [self.numbers(name)[0] for name in names]
        day_first = self._day_comes_first([text for column in texts for text in column])

        def parse(text: str) -> float:
            numeric = _NUMERIC_DATE.match(text)
            if not is_date.match(text) or (numeric and int(numeric[3 if day_first else 1]) > 12):
                return np.inf if text else np.nan
            try:
                moment = parser.parse(
                    re.sub(r"^(\d{8})\.0$", r"\1", text).upper(), dayfirst=day_first and bool(numeric)
                )
            except (ValueError, OverflowError):
                return np.inf
            return (
                moment.replace(tzinfo=None) - (moment.utcoffset() or datetime.timedelta()) - _EPOCH
            ).total_seconds() / 86400

        known = {text: parse(text) for text in set().union(*texts)}
        columns = [np.array([known[text] for text in column]) for column in texts]
        for name, column in zip(names, columns):
            if np.isinf(column).any():
                raise self._refuse(name, np.isinf(column), "is not a date", "Write dates as 2024-01-31.")
        return columns

    def flags(self, name: str, event_value: Any) -> Array:
        """1 for observed, 0 for censored and NaN for missing."""
        cells = self.table.columns[name]
        distinct, place = np.unique(
            cells if isinstance(cells, np.ndarray) else np.array(list(map(str, cells))), return_inverse=True
        )
        codes = [code_of(cell) for cell in distinct.tolist()]
        present = sorted(set(codes) - {""})
        self.saw_one_two |= present == ["1", "2"]
        if event_value is not None:
            wanted = {
                code_of(value)
                for value in (event_value if isinstance(event_value, list | tuple | set) else [event_value])
            }
            meaning = {
                code: int(code in wanted or _ANSWERS.get(code, code) in {_ANSWERS.get(w, w) for w in wanted})
                for code in present
            }
            if not any(meaning.values()):
                raise DataError(
                    f"event_value={event_value!r} never occurs in column {name!r}, which holds {listing(present)}."
                )
            if len(others := [code for code in present if not meaning[code]]) > 1:
                self.notes.append(f"In column {name!r}, these all count as censored: {listing(others)}.")
        elif set(present) <= set(_WORDS) or (
            set(present) <= {*_WORDS, *_ANSWERS} and not _ASKS_THE_OPPOSITE.search(plain(name))
        ):
            meaning = _WORDS | _ANSWERS
        else:
            example = (
                "0 if 1 means censored"
                if set(present) <= set(_ANSWERS)
                else "2 for R's coding"
                if present == ["1", "2"]
                else repr(present[-1])
            )
            raise DataError(
                f"Column {name!r} holds {listing(present)}. Which value means that the event was observed? "
                f"Say so, such as event_value={example}; all others then count as censored."
            )
        return np.array([meaning[code] if code else np.nan for code in codes])[place]


def code_of(cell: Any) -> str:
    """A category, the same whether it was stored as 1, 1.0 or "1,0"."""
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", text_of(cell))
