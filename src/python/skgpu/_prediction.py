"""The estimator's methods that give numbers for each of many points."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal, overload

import numpy as np
from sklearn.utils import check_random_state

from ._base import ModelBase
from ._wire import Numbers


class PredictionMethods(ModelBase):
    """Where y had columns, each result has a last axis with a place for each."""

    @overload
    def predict(self, X: Any, return_std: Literal[False] = False) -> Numbers: ...

    @overload
    def predict(self, X: Any, return_std: Literal[True]) -> tuple[Numbers, Numbers]: ...

    def predict(self, X: Any, return_std: bool = False) -> Numbers | tuple[Numbers, Numbers]:
        """The mean response at each row, and on request its standard error. That leaves out the noise of a single run."""
        points = self._points(X)
        reply = self._call("predict", {"mse": bool(return_std)}, {"points": points})
        mean = self._by_response(reply.numbers("mean"), len(points))
        if not return_std:
            return mean
        mse = reply.numbers("mse")
        return mean, self._by_response(np.sqrt(mse, out=mse), len(points))

    def predict_interval(self, X: Any, level: float = 0.95) -> tuple[Numbers, Numbers]:
        """The lower and upper ends of an interval for the mean response. It is skewed away from a bound."""
        points = self._points(X)
        lower, upper = self._by_response(self._values("interval", points, level=level), 2, len(points))
        return lower, upper

    def predict_noise_variance(self, X: Any) -> Numbers:
        """The variance of a single run at each row."""
        points = self._points(X)
        return self._by_response(self._values("noise", points), len(points))

    def predict_gradient(self, X: Any) -> Numbers:
        """The derivatives of the predicted mean: a row for each point, and a column for each input."""
        points = self._points(X)
        return self._by_response(self._values("gradient", points), *points.shape)

    def predict_quantiles(self, X: Any, levels: float | Sequence[float] = (0.05, 0.95)) -> Numbers:
        """Quantiles of a single new run: a row for each point, and for a list of levels a column for each."""
        return self._of_runs("quantiles", X, levels)

    def predict_exceedance(self, X: Any, thresholds: float | Sequence[float]) -> Numbers:
        """The probability that a single new run is above a threshold, or above each of a list."""
        return self._of_runs("exceedance", X, thresholds)

    def sample_y(self, X: Any, n_samples: int = 1, random_state: int | np.random.RandomState | None = 1) -> Numbers:
        """Plausible mean surfaces. As in scikit-learn's Gaussian processes, the last axis is that of the samples."""
        points = self._points(X)
        seed = random_state if isinstance(random_state, Integral) else check_random_state(random_state).randint(2**31 - 1)
        values = self._values("sample", points, paths=n_samples, seed=seed)
        return np.moveaxis(self._by_response(values, int(n_samples), len(points)), 0, -1)

    def _of_runs(self, operation: str, X: Any, at: float | Sequence[float]) -> Numbers:
        points, asked = self._points(X), np.asarray(at, np.float64)
        values = self._call(operation, {}, {"points": points, "at": asked}).numbers("values")
        return self._by_response(values, len(points), *asked.shape)

    def _values(self, operation: str, points: Numbers, **fields: Any) -> Numbers:
        return self._call(operation, fields, {"points": points}).numbers("values")

    def _by_response(self, values: Numbers, *shape: int) -> Numbers:
        return values.reshape(shape) if self._is_vector else np.moveaxis(values.reshape(-1, *shape), 0, -1)
