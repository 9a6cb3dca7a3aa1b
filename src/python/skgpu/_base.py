"""What the estimator's methods share: its fitted model, and where the work runs."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from sklearn.exceptions import NotFittedError

from ._errors import BadInputError, warn
from ._fidelity import without_level
from ._fitted import Fitted
from ._inputs import Input, encode
from ._table import Table
from ._wire import Arrays, Message, Numbers


class ModelBase:
    device: str
    threads: int | None
    precision: str
    tolerance: float | None
    seed: int
    _fitted: Fitted
    _is_vector: bool

    @property
    def _model(self) -> Fitted:
        if "_fitted" not in vars(self):
            raise NotFittedError(f"This {type(self).__name__} instance is not fitted yet. Call fit, or skgpu.load, first.")
        return self._fitted

    def _computing(self) -> dict[str, Any]:
        """joblib shares the cores among its workers through OMP_NUM_THREADS."""
        limit = os.environ.get("OMP_NUM_THREADS", "")
        threads = int(limit) if self.threads is None and limit.isdecimal() and int(limit) > 0 else self.threads
        if self.precision not in ("double", "mixed"):
            raise BadInputError(f"precision is {self.precision!r}; it must be 'double' or 'mixed'.")
        precision = "full" if self.precision == "double" else self.precision
        return {"device": self.device, "threads": threads, "precision": precision, "tolerance": self.tolerance}

    def _call(self, operation: str, fields: Mapping[str, Any], arrays: Arrays | None = None) -> Message:
        return self._model.call(operation, {**self._computing(), **fields}, arrays)

    def _table(self, table: Table, inputs: Sequence[Input]) -> Table:
        if table.is_dictionary or hasattr(self, "feature_names_in_"):
            table.arrange([each.name for each in inputs])
        elif table.names and table.width > 1:
            warn("X has feature names, but the model was fitted without them. Its columns are taken in their order.")
        if table.width != len(inputs):
            raise BadInputError(
                f"X has {table.width} features, but {type(self).__name__} is expecting {len(inputs)} features as input."
            )
        return table

    def _points(self, X: Any) -> Numbers:
        model, table = self._model, Table(X)
        if model.fidelity is None or not self._has_column(table, model.fidelity):
            return encode(model.inputs, self._table(table, model.inputs))
        points = encode(model.columns, self._table(table, model.columns))
        return without_level(points, model.columns, model.fidelity, model.summaries[0]["fidelity_levels"][-1]["value"])

    def _has_column(self, table: Table, column: Input) -> bool:
        if table.names is not None and (table.is_dictionary or hasattr(self, "feature_names_in_")):
            return column.name in table.names
        return table.width == len(self._model.columns)

    def _output(self, response: str | None) -> int:
        """The place of a response, which needs no name where it is the only one."""
        responses = self._model.responses
        if response is None and len(responses) == 1:
            return 0
        if response not in responses:
            raise BadInputError(f"response is {response!r}; it must be one of: {', '.join(responses)}.")
        return responses.index(response)
