"""A simulation's results, as the fields and arrays of a request."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import BadInputError
from ._inputs import Input, encode, label
from ._table import Table, as_numbers, checked, factorize, in_order, is_missing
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
    responses: Sequence[str] | None = None,
    *,
    joint: bool = False,
    variance: Any = None,
    replications: Any = None,
    standard_error: Any = None,
    streams: Any = None,
    gradients: Any = None,
) -> Runs:
    """`responses` are those of a model that the runs are added to. In `joint` runs, NaN is a response that is missing."""
    if y is None:
        raise BadInputError("StochasticKriging requires y to be passed, but the target y is None.")
    if (variance is None) != (replications is None):
        raise BadInputError("variance and replications go together: y then holds the means of so many runs.")
    if sum(extra is not None for extra in (variance, standard_error, streams, gradients)) > 1:
        raise BadInputError("Give at most one of variance, standard_error, streams and gradients.")

    points = encode(inputs, table)
    names = [each.name for each in inputs]
    responses, values = _outputs(y, responses, names, joint)
    if len(values) != len(points):
        raise BadInputError(f"X has {len(points)} rows, and y has {len(values)}.")
    fields: dict[str, Any] = {"inputs": names, "kinds": [each.kind for each in inputs], "responses": responses}
    fields["joint"] = joint
    arrays = {"points": points, "y": values.T}
    if variance is not None:
        arrays["variance"] = _shaped("variance", in_order("variance", variance, responses), values.shape).T
        arrays["replications"] = _shaped("replications", replications, values.shape[:1])
    if standard_error is not None:
        errors = in_order("standard_error", standard_error, responses)
        arrays["standard_error"] = _shaped("standard_error", errors, values.shape).T
    if streams is not None:
        places, fields["stream_names"] = _streams(streams)
        arrays["streams"] = _shaped("streams", places, values.shape[:1])
    if gradients is not None:
        if values.size > len(values):
            raise BadInputError("gradients are those of one response, and y has several.")
        fields["gradient_inputs"], arrays["gradients"] = _gradients(Table(gradients), names, len(points))
    return Runs(fields, arrays, values.ndim == 1)


def _outputs(y: Any, responses: Sequence[str] | None, inputs: Sequence[str], joint: bool) -> tuple[Sequence[str], Numbers]:
    """The responses' names, and their values."""
    if responses is None and isinstance(y, Mapping):
        responses = list(y)
    if joint and responses and (isinstance(y, Mapping) or hasattr(y, "columns")):
        y = _with_all(y, responses)
    values = checked(in_order("y", y, responses) if responses else y, "y", dtype=np.float64, ensure_2d=False)
    unusable = np.isinf(values) if joint else ~np.isfinite(values)
    if unusable.any():
        fault = "infinite" if joint else "missing, NaN or infinite"
        advice = " With joint=True, a run may lack some responses." if not joint and values.size > len(values) else ""
        raise BadInputError(f"Row {np.argwhere(unusable)[0, 0]} (from 0): y is {fault}.{advice}")
    if responses is None:
        return _response_names(y, values, inputs), values
    if values.size != len(values) * len(responses):
        raise BadInputError(f"y must have a column for each of: {', '.join(responses)}.")
    return responses, values


def _with_all(y: Any, responses: Sequence[str]) -> Any:
    """Further joint runs may give only some of the responses. Any other column might be a misspelt one, so then none is added."""
    labels = list(y if isinstance(y, Mapping) else y.columns)
    if not labels or any(name not in responses for name in labels):
        return y
    return {name: as_numbers(name, np.asarray(y[name])) if name in labels else np.nan for name in responses}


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
    if array.ndim > 0 and array.size == shape[0] == np.prod(shape):
        return array.reshape(shape)
    if array.ndim > 0 and array.shape != shape:
        raise BadInputError(f"{name} has the shape {array.shape}; it must be one number, or have the shape {shape}.")
    return np.broadcast_to(array, shape)


def _streams(labels: Any) -> tuple[Any, list[str]]:
    """Each row's place among the names. The model keeps the names, so runs that are added later meet their own streams."""
    places, values = factorize(np.ravel(labels))
    if any(is_missing(value) for value in values):
        raise BadInputError("streams has missing values (None or NaN). Give each run a label.")
    return places, [label(value) for value in values]


def _gradients(table: Table, inputs: list[str], rows: int) -> tuple[list[str], Numbers]:
    names = [name for name in inputs if table.names is None or name in table.names]
    if (table.length, table.width) != (rows, len(names)):
        raise BadInputError("gradients needs a row for each of X's, and a column for each input or columns named after inputs.")
    table.arrange(names)
    return names, encode([Input(name) for name in names], table)
