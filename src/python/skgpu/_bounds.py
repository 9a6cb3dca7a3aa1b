"""The `bounds` argument: the values that each input may take."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import BadInputError
from ._inputs import Input

Bounds = Mapping[str, Any]
Range = dict[str, Any]


def new_region(bounds: Bounds) -> tuple[list[Input], list[Range]]:
    """Where there is no model, the bounds name the inputs and give their kinds."""
    parsed = [_parse(name, values) for name, values in _items(bounds)]
    return [each for each, _ in parsed], [_range(each, ends) for each, ends in parsed]


def region_of(inputs: Sequence[Input], bounds: Bounds | None) -> list[Range]:
    """A part of a model's inputs. An input that is left out keeps the range of the data."""
    given = _items({} if bounds is None else bounds)
    return [_range(*_parse_for(input_named(inputs, name, "bounds"), values)) for name, values in given]


def input_named(inputs: Sequence[Input], name: str, argument: str) -> Input:
    known = {each.name: each for each in inputs}
    if name not in known:
        raise BadInputError(f"{argument} names '{name}', which is not an input. The inputs are: {', '.join(known)}.")
    return known[name]


def _items(bounds: Bounds) -> Iterable[tuple[str, Any]]:
    if not isinstance(bounds, Mapping):
        raise BadInputError("bounds must be a dictionary, such as {'speed': (1.0, 3.0), 'policy': ['fifo', 'lifo']}.")
    return bounds.items()


def _range(each: Input, ends: Sequence[Any] | None) -> Range:
    return {"name": each.name, "kind": each.kind, "bounds": ends}


def _is_one_value(values: Any) -> bool:
    return isinstance(values, str) or not isinstance(values, Iterable)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool | np.bool_)


def _parse_for(own: Input, values: Any) -> tuple[Input, Sequence[Any] | None]:
    if not own.levels:
        parsed, ends = _parse(own.name, values)
        if parsed.levels:
            raise BadInputError(f"'{own.name}' is a number, and its bounds are {values!r}. Give (lower, upper), or one number.")
        is_unstated = _is_number(values) or (isinstance(values, tuple) and len(values) == 2)
        return (Input(own.name, "unstated") if is_unstated else parsed), ends
    places = sorted({own.place(level) for level in ([values] if _is_one_value(values) else values)})
    return Input(own.name, "category", tuple(own.levels[place] for place in places)), None


def _parse(name: str, values: Any) -> tuple[Input, Sequence[Any] | None]:
    """The input, and the ends of its range unless it has a list of values."""
    if _is_number(values):
        return Input(name, "int" if isinstance(values, numbers.Integral) else "real"), (values, values)
    if isinstance(values, str) and (":" in values or "|" in values):
        raise BadInputError(f"The bounds of '{name}' are {values!r}. Give a tuple (lower, upper), or a list of levels.")
    if isinstance(values, range) and values.step == 1 and values:
        return Input(name, "int"), (values[0], values[-1])

    choices = [values] if _is_one_value(values) else values if isinstance(values, set | frozenset) else list(values)
    has_ends = isinstance(choices, list) and len(choices) >= 2 and _is_number(choices[0]) and _is_number(choices[1])
    if has_ends and isinstance(values, tuple):
        if len(values) > 3 or not all(isinstance(kind, str) for kind in values[2:]):
            raise BadInputError(f"The bounds of '{name}' are {values}. A tuple is (lower, upper); put allowed values in a list.")
        return Input(name, *values[2:]), values[:2]
    if has_ends and len(choices) == 2 and not isinstance(values, range):
        low, high = choices
        raise BadInputError(
            f"The bounds of '{name}' could mean two things. Write ({low}, {high}) for a range, "
            f"or {{{low}, {high}}} for those two values alone."
        )
    parsed = Input.of_choices(name, choices)
    return parsed, (int(min(choices)), int(max(choices))) if parsed.type == "bool" else None
