"""Arrays, data frames and dictionaries as columns. pandas is never imported."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_array

from ._errors import BadInputError
from ._wire import Numbers

# From so many rows, pandas finds a column's distinct values faster than a dictionary does.
_MANY_ROWS = 1000


class Table:
    """The user's X: an array, a data frame, a dictionary of columns or of one point, or a list of dictionaries."""

    def __init__(self, source: Any) -> None:
        if hasattr(source, "nnz"):
            raise TypeError("Sparse data is not supported. Pass X.toarray().")
        if isinstance(source, list | tuple) and source and isinstance(source[0], Mapping):
            source = {name: [row.get(name) for row in source] for name in source[0]}
        self.names: list[str] | None = None
        self._array: NDArray[Any] | None = None
        self._columns: list[Any] = []
        if isinstance(source, Mapping):
            self.names = [str(name) for name in source]
            self._columns = _broadcast(source)
        elif hasattr(source, "columns"):
            labels = list(source.columns)
            self.names = [str(name) for name in labels] if any(isinstance(name, str) for name in labels) else None
            self._columns = _columns_of(source, labels)
        else:
            self._array = _as_matrix(source)
        self.is_frame = self._array is None
        self.is_dictionary = isinstance(source, Mapping)
        self.width = len(self._columns) if self._array is None else self._array.shape[1]
        self.length = len(self.column(0)) if self.width else 0
        if self.length == 0:
            raise BadInputError("X has no rows, or no columns.")

    def column(self, place: int) -> Any:
        """An array, or a pandas series."""
        return self._columns[place] if self._array is None else self._array[:, place]

    def matrix(self) -> Numbers | None:
        """All the values, if they are numbers in one array already."""
        is_numeric = self._array is not None and self._array.dtype.kind in "biuf"
        return np.ascontiguousarray(self._array, np.float64) if is_numeric else None

    def arrange(self, names: Sequence[str]) -> None:
        """Puts named columns in the order of a model's inputs. Others, such as its responses, are left out."""
        if self.names is None:
            return
        if missing := [name for name in names if name not in self.names]:
            raise BadInputError(
                f"The feature names should match those that were passed during fit. X lacks {', '.join(missing)}; "
                f"it has {', '.join(self.names)}."
            )
        self._columns = [self._columns[self.names.index(name)] for name in names]
        self.names, self.width = list(names), len(names)


def in_order(argument: str, values: Any, names: Sequence[str]) -> Any:
    """A frame or a dictionary that uses any of these names goes by name. Anything else goes by place."""
    is_dictionary = isinstance(values, Mapping)
    labels = list(values if is_dictionary else getattr(values, "columns", ()))
    missing = [name for name in names if name not in labels]
    if len(missing) == len(names) and not is_dictionary:
        return values
    if missing:
        raise BadInputError(f"{argument} lacks {', '.join(missing)}; it has {', '.join(map(str, labels))}.")
    return np.column_stack(_broadcast({name: values[name] for name in names}))


def checked(source: Any, name: str, **options: Any) -> NDArray[Any]:
    """As scikit-learn checks an array, with the package's own exception."""
    try:
        array: NDArray[Any] = check_array(source, ensure_all_finite=False, input_name=name, **options)
    except ValueError as error:
        raise BadInputError(f"{name} cannot be used: {error}") from None
    return array


def factorize(column: Any) -> tuple[NDArray[np.intp], list[Any]]:
    """The place of each row's value among the distinct values, and those values."""
    if len(column) >= _MANY_ROWS and hasattr(column, "factorize"):
        codes, values = column.factorize(use_na_sentinel=False)
        return codes, values.tolist()
    places: dict[Any, int] = {}
    codes = np.array([places.setdefault(value, len(places)) for value in column.tolist()], np.intp)
    return codes, list(places)


def as_numbers(name: str, column: Any) -> Numbers:
    if column.dtype.kind in "cmM":
        raise BadInputError(f"'{name}' has the type {column.dtype}. Turn it into real numbers first.")
    try:
        if hasattr(column, "to_numpy") and not isinstance(column.dtype, np.dtype):
            column = column.to_numpy(np.float64, na_value=np.nan)
        return np.asarray(column, np.float64)
    except TypeError:
        # pandas' NA has no float.
        return np.array([np.nan if is_missing(value) else value for value in np.ravel(column)], np.float64).reshape(column.shape)
    except ValueError as error:
        raise BadInputError(f"'{name}' must hold numbers: {error}.") from None


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and np.isnan(value))


def _as_matrix(source: Any) -> NDArray[Any]:
    if type(source) is np.ndarray and source.ndim == 2 and source.size and source.dtype.kind in "biuf":
        return source
    if np.ma.is_masked(source):
        raise BadInputError("X has masked values. Drop those rows.")
    # As objects, the numbers and flags in a row that also has text keep their types.
    if isinstance(source, list | tuple):
        source = np.array(source, dtype=object)
    return checked(source, "X", dtype=None)


def _columns_of(frame: Any, labels: list[Any]) -> list[Any]:
    if len(set(labels)) < len(labels):
        raise BadInputError("Two of X's columns have the same name.")
    return [frame[name] if hasattr(frame, "iloc") else np.asarray(frame[name]) for name in labels]


def _broadcast(columns: Mapping[Any, Any]) -> list[Any]:
    """A single value stands for a whole column."""
    arrays = [np.atleast_1d(_as_column(column)) for column in columns.values()]
    if any(array.ndim > 1 for array in arrays) or len({len(array) for array in arrays} - {1}) > 1:
        raise BadInputError("Each of X's entries must be one value, or a column as long as the others.")
    return list(np.broadcast_arrays(*arrays))


def _as_column(values: Any) -> NDArray[Any]:
    array = np.asarray(values)
    return np.asarray(values, dtype=object) if array.dtype.kind == "U" else array
