"""A simulation's results, as the fields and arrays of a request."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils import check_array

from ._errors import BadInputError
from ._inputs import Input, encode
from ._table import Table, as_numbers, factorize
from ._wire import Numbers


@dataclass(frozen=True)
class Runs:
    fields: dict[str, Any]
    arrays: dict[str, Numbers]

    is_vector: bool
    """Whether y had one dimension, as the predictions then do."""


def runs_of(
    inputs: Sequence[Input],
    table: Table,
    y: Any,
    *,
    variance: Any = None,
    replications: Any = None,
    standard_error: Any = None,
    streams: Any = None,
    gradients: Any = None,
) -> Runs:
    if y is None:
        raise BadInputError("StochasticKriging requires y to be passed, but the target y is None.")
    if (variance is None) != (replications is None):
        raise BadInputError("variance and replications go together: y then holds the means of so many runs.")
    if sum(extra is not None for extra in (variance, standard_error, streams, gradients)) > 1:
        raise BadInputError("Give at most one of variance, standard_error, streams and gradients.")

    points = encode(inputs, table)
    values = check_array(y, dtype=np.float64, ensure_2d=False, input_name="y")
    if len(values) != len(points):
        raise BadInputError(f"X has {len(points)} rows, and y has {len(values)}.")
    names = [each.name for each in inputs]
    fields = {"inputs": names, "kinds": [each.kind for each in inputs], "responses": _response_names(y, values, names)}
    arrays = {"points": points, "y": values.T}
    if variance is not None:
        arrays["variance"] = _shaped("variance", variance, values.shape).T
        arrays["replications"] = _shaped("replications", replications, values.shape[:1])
    if standard_error is not None:
        arrays["standard_error"] = _shaped("standard_error", standard_error, values.shape).T
    if streams is not None:
        arrays["streams"] = _shaped("streams", _numbered(streams), values.shape[:1])
    if gradients is not None:
        if values.size > len(values):
            raise BadInputError("gradients are those of one response, and y has several.")
        fields["gradient_inputs"], arrays["gradients"] = _gradients(Table(gradients), names, len(points))
    return Runs(fields, arrays, values.ndim == 1)


def _response_names(y: Any, values: Numbers, inputs: Sequence[str]) -> list[str]:
    given: list[Any] = list(y.columns) if hasattr(y, "columns") else [getattr(y, "name", None)]
    if all(isinstance(name, str) and name for name in given):
        if len(set(given)) < len(given):
            raise BadInputError("Two of y's columns have the same name.")
        return given
    stem = "response" if any(name.rstrip("0123456789") == "y" for name in inputs) else "y"
    return [stem] if values.size == len(values) else [f"{stem}{place}" for place in range(values.shape[1])]


def _shaped(name: str, values: Any, shape: tuple[int, ...]) -> Numbers:
    array = as_numbers(name, np.asarray(values))
    if array.ndim > 0 and array.shape != shape:
        raise BadInputError(f"{name} has the shape {array.shape}; it must be one number, or have the shape {shape}.")
    return np.broadcast_to(array, shape)


def _numbered(labels: Any) -> Numbers:
    """The order of the rows does not change the numbers."""
    codes, values = factorize(np.ravel(labels))
    ranks = np.argsort(np.argsort([str(value) for value in values]))
    return ranks[codes].astype(np.float64)


def _gradients(table: Table, inputs: list[str], rows: int) -> tuple[list[str], Numbers]:
    names = [name for name in inputs if table.names is None or name in table.names]
    if (table.length, table.width) != (rows, len(names)):
        raise BadInputError("gradients needs a row for each of X's, and a column for each input or columns named after inputs.")
    table.arrange(names)
    return names, encode([Input(name) for name in names], table)
