"""The column that gives each run's level of fidelity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import BadInputError
from ._inputs import Input
from ._table import Table
from ._wire import Numbers


@dataclass(frozen=True)
class FidelityLevel:
    """A level takes its `factor` times the level below, and may draw on lower ones too. The lowest has no factor."""

    level: Any
    points: int
    replications: int
    factor: float | None

    @staticmethod
    def read(column: Input, fields: Mapping[str, Any]) -> "FidelityLevel":
        return FidelityLevel(column.decode(fields["value"]), fields["points"], fields["replications"], fields["factor"])


def column_of(fidelity: str | int | None, inputs: Sequence[Input], table: Table, kinds: Mapping[Any, Any] | None) -> str | None:
    """The name of the column that `fidelity` gives by name or by place. Words must have an order that the user stated."""
    if fidelity is None:
        return None
    names = [each.name for each in inputs]
    if fidelity not in names and fidelity not in range(len(names)):
        raise BadInputError(f"fidelity is {fidelity!r}, which is not a column of X. The columns are: {', '.join(names)}.")
    place = names.index(fidelity) if isinstance(fidelity, str) else fidelity
    name, declared = names[place], dict(kinds or {})
    is_listed = isinstance(declared.get(name, declared.get(place)), list | tuple | np.ndarray)
    if inputs[place].type == "category" and not is_listed and not getattr(table.column(place).dtype, "ordered", False):
        raise BadInputError(
            f"The levels of the fidelity '{name}' have no order. List them from the roughest to the exact one, "
            f"as in kinds={{{name!r}: ['rough', 'exact']}}, or use an ordered categorical."
        )
    return name


def without_level(points: Numbers, columns: Sequence[Input], fidelity: Input, highest: float) -> Numbers:
    """Points that have the column must be at the level that is predicted."""
    place = columns.index(fidelity)
    if (others := np.flatnonzero(points[:, place] != highest)).size:
        raise BadInputError(
            f"Row {others[0]} (from 0): '{fidelity.name}' is not {fidelity.decode(highest)!r}, the level that the model "
            "predicts. Leave out the column, or the rows of other levels."
        )
    return np.delete(points, place, axis=1)
