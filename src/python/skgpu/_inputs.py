"""A model's inputs, and the passage between a user's values and the engine's numbers."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ._errors import BadInputError
from ._table import Table, as_numbers, factorize, is_missing, is_number
from ._wire import Numbers

Point = dict[str, Any]


def label(value: Any) -> str:
    """A level's name in the engine and in a model file. 2 and 2.0 are one level."""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))
    return str(value)


@dataclass(frozen=True)
class Input:
    """A category's levels are the user's own objects, and the engine sees their places. `values` are a number's only ones."""

    name: str
    type: str = "real"
    levels: tuple[Any, ...] = ()
    values: tuple[float, ...] = ()
    is_inferred: bool = False

    @staticmethod
    def boolean(name: str) -> "Input":
        return Input(name, "bool", (False, True))

    @staticmethod
    def from_engine(name: str, kind: Mapping[str, Any]) -> "Input":
        if kind["type"] == "bool":
            return Input.boolean(name)
        return Input(name, kind["type"], tuple(kind["levels"]), () if kind["levels"] else tuple(kind["values"]))

    @staticmethod
    def of_choices(name: str, choices: Iterable[Any]) -> "Input":
        """True and False, a list of allowed numbers, or else a category."""
        listed = tuple(sorted(choices, key=label) if isinstance(choices, set | frozenset) else choices)
        if not listed:
            raise BadInputError(f"'{name}' has no values to choose from.")
        if all(isinstance(choice, bool | np.bool_) for choice in listed):
            return Input.boolean(name)
        if all(isinstance(choice, numbers.Real) for choice in listed):
            return Input(name, "one-of", values=tuple(sorted(listed)))
        return Input(name, "category", listed)

    @staticmethod
    def of_column(name: str, column: Any, declared: Any, is_typed: bool) -> "Input":
        """The kind that was declared, or else the one that the column has. Only a frame's columns have types of their own."""
        if declared is not None and not isinstance(declared, str):
            return Input.of_choices(name, declared)
        if declared == "bool" or (declared is None and column.dtype.kind == "b"):
            return Input.boolean(name)
        if declared == "category" or (declared is None and column.dtype.name == "category"):
            return Input(name, "category", _levels(name, column))
        if declared is not None:
            return Input(name, declared)
        if column.dtype.kind in "OUST":
            return _of_objects(name, column)
        return Input(name, "int", is_inferred=True) if is_typed and column.dtype.kind in "iu" else Input(name)

    @property
    def kind(self) -> dict[str, Any]:
        levels = [label(level) for level in self.levels]
        return {"type": self.type, "levels": levels, "values": self.values, "inferred": self.is_inferred}

    def with_objects_of(self, original: "Input") -> "Input":
        """The engine knows the levels only by their names."""
        objects = {label(level): level for level in original.levels}
        return replace(self, levels=tuple(objects.get(label(level), level) for level in self.levels))

    def encode(self, column: Any) -> Numbers:
        if not self.levels:
            return as_numbers(self.name, column)
        codes, values = factorize(column)
        return np.array([self.place(value) for value in values], np.float64)[codes]

    def number(self, value: Any) -> Any:
        return self.place(value) if self.levels else value

    def decode(self, number: float) -> Any:
        if self.levels:
            return self.levels[int(number)]
        is_whole = self.type in ("int", "log-int") or (self.values and all(value % 1 == 0 for value in self.values))
        return int(number) if is_whole and number % 1 == 0 else number

    def place(self, level: Any) -> int:
        text = label(level)
        place = self._places.get(text.lower() if self.type == "bool" else text)
        if place is None:
            known = ", ".join(str(each) for each in self.levels)
            can_be_level = self.type != "bool" and not is_missing(level)
            advice = " To allow a level that the fit has no runs of, list them all in `kinds`." if can_be_level else ""
            raise BadInputError(f"{level!r} is not a level of '{self.name}'. Its levels are: {known}.{advice}")
        return place

    @cached_property
    def _places(self) -> dict[str, int]:
        places = {label(level): place for place, level in enumerate(self.levels)}
        return {"0": 0, "1": 1, **places} if self.type == "bool" else places


def inputs_of(table: Table, kinds: Mapping[str | int, Any] | None) -> list[Input]:
    """`kinds` declares some of them, by name or by place."""
    names = table.names or [f"x{place}" for place in range(table.width)]
    declared = dict(kinds or {})
    for key in declared:
        if key not in names and key not in range(len(names)):
            raise BadInputError(f"kinds names {key!r}, which is not an input. The inputs are: {', '.join(names)}.")
    return [
        Input.of_column(name, table.column(place), declared.get(name, declared.get(place)), table.is_frame)
        for place, name in enumerate(names)
    ]


def encode(inputs: Sequence[Input], table: Table) -> Numbers:
    """A row for each point."""
    points = None if any(each.levels for each in inputs) else table.matrix()
    if points is None:
        points = np.empty((table.length, len(inputs)))
        for place, each in enumerate(inputs):
            points[:, place] = each.encode(table.column(place))
    if not np.isfinite(points).all():
        row, place = np.argwhere(~np.isfinite(points))[0]
        raise BadInputError(f"Row {row} (from 0): '{inputs[place].name}' is missing, NaN or infinite.")
    return points


def decode(inputs: Sequence[Input], point: Sequence[float]) -> Point:
    return {each.name: each.decode(number) for each, number in zip(inputs, point, strict=True)}


def _levels(name: str, column: Any) -> tuple[Any, ...]:
    """Those that occur, in an order that does not depend on that of the rows."""
    values = factorize(column)[1]
    if any(is_missing(value) for value in values):
        raise BadInputError(f"'{name}' has missing values (None or NaN). Drop those rows, or give them a level.")
    if column.dtype.name == "category":
        return tuple(level for level in column.cat.categories.tolist() if level in values)
    return tuple(sorted(values, key=label))


def _of_objects(name: str, column: Any) -> Input:
    values = np.asarray(column, dtype=object).tolist()
    if all(isinstance(value, bool | np.bool_) for value in values):
        return Input.boolean(name)
    words = {value for value in values if isinstance(value, str) and not is_number(value)}
    if not words:
        return Input(name)
    levels = _levels(name, column)
    if 2 * len(words) < len(levels):
        raise BadInputError(
            f"'{name}' holds mostly numbers, and also {min(words)!r}. "
            f"Mend that value, or declare kinds={{{name!r}: 'category'}}."
        )
    return Input(name, "category", levels)
